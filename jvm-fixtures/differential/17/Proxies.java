import java.io.IOException;
import java.lang.reflect.*;
import java.util.*;

public class Proxies {
    interface Service {
        long add(int a, long b);

        void risky(boolean declared) throws IOException;

        default String greet(String name) {
            return "hello " + name + add(1, 2);
        }
    }

    @SuppressWarnings("unchecked")
    public static void main(String[] args) {
        InvocationHandler handler = (proxy, method, arguments) -> switch (method.getName()) {
            case "add" -> (Integer) arguments[0] + (Long) arguments[1];
            case "risky" -> throw (Boolean) arguments[0] ? new IOException("declared") : new Exception("undeclared");
            case "greet" -> InvocationHandler.invokeDefault(proxy, method, arguments);
            case "toString" -> method.toString();
            default -> null;
        };
        ClassLoader loader = Proxies.class.getClassLoader();
        Service service = (Service) Proxy.newProxyInstance(loader, new Class<?>[] {Service.class, Runnable.class}, handler);
        ((Runnable) service).run();
        Show.show(service.add(1, 1L << 40), service, service.greet("you"), service.getClass().getInterfaces());
        Show.show(Proxy.isProxyClass(service.getClass()), Proxy.getInvocationHandler(service) == handler);
        Show.perform(() -> service.risky(true));
        Show.perform(() -> service.risky(false));
        Show.refuse(service::hashCode);
        List<String> real = new ArrayList<>();
        List<String> list = (List<String>) Proxy.newProxyInstance(
                null, new Class<?>[] {List.class}, (proxy, method, arguments) -> method.invoke(real, arguments));
        Show.show(list.add("x"), list.size(), list, real);
        Show.attempt(() -> Proxy.newProxyInstance(loader, new Class<?>[] {String.class}, handler));
    }
}
