import java.util.ServiceLoader;
import java.util.random.RandomGeneratorFactory;

public class Services {
    public interface Plugin {
        String name();
    }

    public static class First implements Plugin {
        public String name() {
            return "first";
        }
    }

    public static class Second extends First {
        public String name() {
            return "second";
        }
    }

    public static void main(String[] args) {
        for (Plugin plugin : ServiceLoader.load(Plugin.class)) {
            Show.show(plugin.name());
        }
        Show.show(ServiceLoader.load(Plugin.class).stream().map(ServiceLoader.Provider::type).toList());
        Show.show(ServiceLoader.load(Runnable.class).findFirst());
        Show.show(RandomGeneratorFactory.of("Xoshiro256PlusPlus").create(1).getClass().getSimpleName());
    }
}
