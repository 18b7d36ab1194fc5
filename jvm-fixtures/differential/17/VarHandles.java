import java.lang.invoke.*;
import java.nio.ByteOrder;

public class VarHandles {
    static long shared;
    volatile int count;
    String name = "a";
    byte small;
    double real;
    final int fixed = 1;

    public static void main(String[] args) throws Throwable {
        MethodHandles.Lookup lookup = MethodHandles.lookup();
        VarHandle count = lookup.findVarHandle(VarHandles.class, "count", int.class);
        VarHandle name = lookup.findVarHandle(VarHandles.class, "name", String.class);
        VarHandle small = lookup.unreflectVarHandle(VarHandles.class.getDeclaredField("small"));
        VarHandle real = lookup.findVarHandle(VarHandles.class, "real", double.class);
        VarHandle wide = lookup.findStaticVarHandle(VarHandles.class, "shared", long.class);
        VarHandle element = MethodHandles.arrayElementVarHandle(short[].class);
        VarHandle view = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);
        VarHandles self = new VarHandles();
        count.setRelease(self, 5);
        Show.show(count.getAndAdd(self, 2), count.compareAndSet(self, 7, 8), (long) count.getVolatile(self));
        Show.show(name.compareAndExchange(self, "a", "b"), name.getAndSet(self, "c"), name.compareAndSet(self, "x", "y"));
        Show.show(small.getAndAdd(self, (byte) -3), small.getAndBitwiseXor(self, (byte) 1), self.small);
        Show.show(real.getAndAdd(self, 1.5), self.real, wide.getAndBitwiseOr(6), shared);
        short[] shorts = {1, 2, 3};
        byte[] bytes = new byte[6];
        view.set(bytes, 1, 0x01020304);
        Show.show(element.getAndSet(shorts, 1, (short) -9), shorts, bytes, view.get(bytes, 2));
        Show.show(count.varType(), element.coordinateTypes(), count.toMethodHandle(VarHandle.AccessMode.GET).invoke(self));
        VarHandle.fullFence();
        Show.refuse(() -> element.get(shorts, 3));
        Show.refuse(() -> count.get((VarHandles) null));
        Show.refuse(() -> name.set(self, (Object) 1));
        Show.refuse(() -> name.getAndAdd(self, "x"));
        Show.refuse(() -> lookup.findVarHandle(VarHandles.class, "fixed", int.class).set(self, 2));
        Show.refuse(() -> lookup.findVarHandle(VarHandles.class, "count", long.class));
    }
}
