package overlay.surely.vm;

import static java.lang.invoke.MethodHandleInfo.REF_invokeSpecial;
import static java.lang.invoke.MethodHandleInfo.REF_invokeStatic;
import static java.lang.invoke.MethodHandleInfo.REF_invokeVirtual;

import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import overlay.jdk.internal.reflect.ConstructorAccessor;

/** Uses the members that reflection and handles name. A member is a class and a slot, its index in that class. */
public final class Members {
    /** A new object for the field, method or constructor that a symbolic reference means, or null. */
    static native Member resolve(Class<?> type, String name, String descriptor);

    /** A new object for a method or constructor. */
    static native Executable executable(Class<?> owner, int slot);

    static native int slot(Member member);

    /**
     * Does what the instruction of this reference kind does. The arguments, the receiver first, must be of the right
     * types. A setter, like a method without a result, gives null.
     */
    static Object run(int kind, Class<?> owner, int slot, char result, Object[] arguments) {
        return switch (result) {
            case 'V' -> {
                runVoid(kind, owner, slot, arguments);
                yield null;
            }
            case 'L' -> runReference(kind, owner, slot, arguments);
            case 'J' -> (Object) runLong(kind, owner, slot, arguments);
            case 'F' -> (Object) runFloat(kind, owner, slot, arguments);
            case 'D' -> (Object) runDouble(kind, owner, slot, arguments);
            case 'I' -> (Object) runInt(kind, owner, slot, arguments);
            default -> Values.cast(runInt(kind, owner, slot, arguments), result);
        };
    }

    private static native void runVoid(int kind, Class<?> owner, int slot, Object[] arguments);

    private static native Object runReference(int kind, Class<?> owner, int slot, Object[] arguments);

    private static native int runInt(int kind, Class<?> owner, int slot, Object[] arguments);

    private static native long runLong(int kind, Class<?> owner, int slot, Object[] arguments);

    private static native float runFloat(int kind, Class<?> owner, int slot, Object[] arguments);

    private static native double runDouble(int kind, Class<?> owner, int slot, Object[] arguments);

    static boolean isStatic(Member member) {
        return Modifier.isStatic(member.getModifiers());
    }

    /** Whether not even reflection may write the field. */
    static boolean isConstant(Field field) {
        Class<?> owner = field.getDeclaringClass();
        return Modifier.isFinal(field.getModifiers()) && (isStatic(field) || owner.isRecord() || owner.isHidden());
    }

    public static Object invoke0(Method method, Object receiver, Object[] arguments) throws InvocationTargetException {
        Class<?> owner = method.getDeclaringClass();
        char result = Values.letter(method.getReturnType());
        if (isStatic(method)) {
            Machine.initialize(owner);
            return call(REF_invokeStatic, method, result, pass(method, arguments));
        }
        if (!owner.isAssignableFrom(receiver.getClass())) {
            throw new IllegalArgumentException("object is not an instance of declaring class");
        }
        return call(REF_invokeVirtual, method, result, Arguments.prepend(receiver, pass(method, arguments)));
    }

    public static Object newInstance0(Constructor<?> constructor, Object[] arguments) throws InvocationTargetException {
        return instantiate(constructor.getDeclaringClass(), constructor, arguments);
    }

    /** A constructor that makes instances of a subclass without running the subclass's own, for serialization. */
    static Constructor<?> generateConstructor(Object factory, Class<?> type, Constructor<?> inherited) {
        Constructor<?> constructor = (Constructor<?>) executable(inherited.getDeclaringClass(), slot(inherited));
        ConstructorAccessor accessor = arguments -> instantiate(type, inherited, arguments);
        Machine.set(constructor, "constructorAccessor", accessor);
        constructor.setAccessible(true);
        return constructor;
    }

    private static Object instantiate(Class<?> type, Constructor<?> constructor, Object[] arguments)
            throws InvocationTargetException {
        Object instance = Machine.allocate(type);
        call(REF_invokeSpecial, constructor, 'V', Arguments.prepend(instance, pass(constructor, arguments)));
        return instance;
    }

    static Object[] pass(Executable executable, Object[] arguments) {
        Class<?>[] types = executable.getParameterTypes();
        if (types.length != (arguments == null ? 0 : arguments.length)) {
            throw new IllegalArgumentException("wrong number of arguments");
        }
        Object[] passed = new Object[types.length];
        for (int i = 0; i < types.length; i++) {
            passed[i] = Values.pass(arguments[i], types[i], "argument type mismatch");
        }
        return passed;
    }

    private static Object call(int kind, Member member, char result, Object[] arguments)
            throws InvocationTargetException {
        try {
            return run(kind, member.getDeclaringClass(), slot(member), result, arguments);
        } catch (Throwable thrown) {
            throw new InvocationTargetException(thrown);
        }
    }
}
