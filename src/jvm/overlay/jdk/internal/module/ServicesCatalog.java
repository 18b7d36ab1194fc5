package overlay.jdk.internal.module;

import java.util.ArrayList;
import java.util.List;
import overlay.jdk.internal.loader.BootLoader;
import overlay.surely.vm.Modules;

/** The boot loader's catalogue has the providers in all of the JDK's modules, and any other is empty. */
public final class ServicesCatalog {
    public static final class ServiceProvider {
        ServiceProvider(Module module, String className) {}
    }

    public List<ServiceProvider> findServices(String service) {
        List<ServiceProvider> providers = new ArrayList<>();
        for (String name : this == BootLoader.getServicesCatalog() ? Modules.providers(service) : new String[0]) {
            providers.add(new ServiceProvider(Modules.of(name), name));
        }
        return providers;
    }
}
