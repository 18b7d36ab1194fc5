package overlay.surely.vm;

import static java.lang.invoke.MethodHandleInfo.REF_getField;
import static java.lang.invoke.MethodHandleInfo.REF_getStatic;
import static java.lang.invoke.MethodHandleInfo.REF_newInvokeSpecial;
import static java.lang.invoke.MethodHandleInfo.REF_invokeSpecial;
import static java.lang.invoke.MethodHandleInfo.REF_putStatic;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleInfo;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.invoke.MethodType;
import java.lang.invoke.VarHandle;
import java.lang.invoke.WrongMethodTypeException;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;

/** Handles for members, and what generated classes call to use a handle. */
final class Handles {
    /** A lookup with all the powers of this class. */
    static native Lookup lookup(Class<?> type);

    static Object invoke(MethodHandle handle, MethodType site, Object[] arguments, boolean exact) throws Throwable {
        MethodType type = handle.type();
        if (exact && type != site) {
            String newer = "handle's method type " + type + " but found " + site;
            throw new WrongMethodTypeException(
                    Runtime.version().feature() > 17 ? newer : "expected " + type + " but found " + site);
        }
        return Handle.apply(Adapters.asType(handle, site), arguments);
    }

    static Object access(VarHandle handle, int mode, Object[] arguments) {
        return Variable.from(handle).access(mode, arguments);
    }

    static MethodHandle constant(int kind, Class<?> type, String name, String descriptor) {
        Member member = Members.resolve(type, name, descriptor);
        if (member == null) {
            throw kind <= REF_putStatic ? new NoSuchFieldError(name) : new NoSuchMethodError(name + descriptor);
        }
        return direct(kind, type, member);
    }

    static MethodType typeOf(Executable executable) {
        Class<?> result = executable instanceof Method method ? method.getReturnType() : void.class;
        return MethodType.methodType(result, executable.getParameterTypes());
    }

    /** A handle that uses a member as the instruction of this reference kind does, on instances of {@code receiver}. */
    static MethodHandle direct(int kind, Class<?> receiver, Member member) {
        Class<?> owner = member.getDeclaringClass();
        int slot = Members.slot(member);
        MethodType declared = !(member instanceof Field field) ? typeOf((Executable) member)
                : kind == REF_getField || kind == REF_getStatic ? MethodType.methodType(field.getType())
                : MethodType.methodType(void.class, field.getType());
        char result = Values.letter(declared.returnType());
        Handle.Body body = kind != REF_newInvokeSpecial
                ? arguments -> Members.run(kind, owner, slot, result, arguments)
                : arguments -> {
                    Object instance = Machine.allocate(owner);
                    Members.run(REF_invokeSpecial, owner, slot, result, Arguments.prepend(instance, arguments));
                    return instance;
                };
        MethodType type = kind == REF_newInvokeSpecial ? declared.changeReturnType(owner)
                : Members.isStatic(member) ? declared
                : declared.insertParameterTypes(0, receiver);
        boolean gathers = member instanceof Executable executable && executable.isVarArgs();
        return Handle.of(type, body, new Info(kind, member, declared), gathers ? type.lastParameterType() : null);
    }

    private record Info(int getReferenceKind, Member member, MethodType getMethodType) implements MethodHandleInfo {
        public Class<?> getDeclaringClass() {
            return member.getDeclaringClass();
        }

        public String getName() {
            return getReferenceKind == REF_newInvokeSpecial ? "<init>" : member.getName();
        }

        public int getModifiers() {
            return member.getModifiers();
        }

        public <T extends Member> T reflectAs(Class<T> expected, Lookup lookup) {
            return expected.cast(member);
        }

        public String toString() {
            return MethodHandleInfo.toString(getReferenceKind, getDeclaringClass(), getName(), getMethodType);
        }
    }
}
