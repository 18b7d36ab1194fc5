package overlay.surely.vm;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleInfo;
import java.lang.invoke.MethodType;

/** Every method handle: a type, and a function on boxed arguments of exactly that type. */
final class Handle extends overlay.java.lang.invoke.MethodHandle {
    interface Body {
        Object apply(Object[] arguments) throws Throwable;
    }

    final Body body;
    /** Null unless it stands directly for a member. */
    final MethodHandleInfo info;
    /** The type of the array that it gathers trailing arguments into, or null. */
    final Class<?> gathers;

    private Handle(MethodType type, Body body, MethodHandleInfo info, Class<?> gathers) {
        super(type, null);
        this.body = body;
        this.info = info;
        this.gathers = gathers;
    }

    static MethodHandle of(MethodType type, Body body) {
        return of(type, body, null, null);
    }

    static MethodHandle of(MethodType type, Body body, MethodHandleInfo info, Class<?> gathers) {
        return (MethodHandle) (Object) new Handle(type, body, info, gathers);
    }

    static Handle from(MethodHandle handle) {
        return (Handle) (Object) handle;
    }

    static Object apply(MethodHandle handle, Object... arguments) throws Throwable {
        return from(handle).body.apply(arguments);
    }
}
