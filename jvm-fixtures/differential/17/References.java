import java.lang.ref.*;
import java.util.*;

public class References {
    public static void main(String[] args) {
        Object kept = new Object();
        ReferenceQueue<Object> queue = new ReferenceQueue<>();
        WeakReference<Object> weak = new WeakReference<>(kept, queue);
        PhantomReference<Object> phantom = new PhantomReference<>(kept, queue);
        Map<Object, String> map = new WeakHashMap<>();
        map.put(kept, "value");
        System.gc();
        Show.show(weak.get() == kept, weak.refersTo(kept), phantom.get(), phantom.refersTo(kept), map.get(kept), queue.poll());
        Show.show(new SoftReference<>("soft").get(), weak.enqueue(), queue.poll() == weak, weak.get());
        phantom.clear();
        Show.show(phantom.refersTo(null));
        Reference.reachabilityFence(kept);
        Cleaner.create().register(kept, () -> Show.show("cleaned")).clean();
        ClassValue<String> names = new ClassValue<>() {
            protected String computeValue(Class<?> type) {
                Show.show("computing");
                return type.getName();
            }
        };
        Show.show(names.get(String.class), names.get(String.class));
    }
}
