package overlay.surely.vm;

import static java.lang.invoke.MethodHandleInfo.REF_getField;
import static java.lang.invoke.MethodHandleInfo.REF_getStatic;
import static java.lang.invoke.MethodHandleInfo.REF_invokeInterface;
import static java.lang.invoke.MethodHandleInfo.REF_invokeSpecial;
import static java.lang.invoke.MethodHandleInfo.REF_invokeStatic;
import static java.lang.invoke.MethodHandleInfo.REF_invokeVirtual;
import static java.lang.invoke.MethodHandleInfo.REF_newInvokeSpecial;
import static java.lang.invoke.MethodHandleInfo.REF_putField;
import static java.lang.invoke.MethodHandleInfo.REF_putStatic;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleInfo;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.invoke.MethodType;
import java.lang.invoke.VarHandle;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;

/** The methods of {@link Lookup} that find members and check access to them. */
final class Lookups {
    static MethodHandle findStatic(Lookup lookup, Class<?> type, String name, MethodType signature)
            throws ReflectiveOperationException {
        return Handles.direct(REF_invokeStatic, type, method(lookup, REF_invokeStatic, type, name, signature));
    }

    static MethodHandle findVirtual(Lookup lookup, Class<?> type, String name, MethodType signature)
            throws ReflectiveOperationException {
        if (type == MethodHandle.class && (name.equals("invoke") || name.equals("invokeExact"))) {
            return Primitives.invoker(signature, name.equals("invokeExact"));
        }
        int kind = type.isInterface() ? REF_invokeInterface : REF_invokeVirtual;
        return Handles.direct(kind, type, method(lookup, kind, type, name, signature));
    }

    static MethodHandle findSpecial(Lookup lookup, Class<?> type, String name, MethodType signature, Class<?> caller)
            throws ReflectiveOperationException {
        return unreflectSpecial(lookup, (Method) method(lookup, REF_invokeSpecial, type, name, signature), caller);
    }

    static MethodHandle findConstructor(Lookup lookup, Class<?> type, MethodType signature)
            throws ReflectiveOperationException {
        return Handles.direct(REF_newInvokeSpecial, type, method(lookup, REF_newInvokeSpecial, type, "<init>", signature));
    }

    static MethodHandle bind(Lookup lookup, Object receiver, String name, MethodType signature)
            throws ReflectiveOperationException {
        MethodHandle unbound = findVirtual(lookup, receiver.getClass(), name, signature);
        return unbound.bindTo(receiver).withVarargs(unbound.isVarargsCollector());
    }

    static MethodHandle findGetter(Lookup lookup, Class<?> type, String name, Class<?> value)
            throws ReflectiveOperationException {
        return Handles.direct(REF_getField, type, field(lookup, REF_getField, type, name, value));
    }

    static MethodHandle findSetter(Lookup lookup, Class<?> type, String name, Class<?> value)
            throws ReflectiveOperationException {
        return Handles.direct(REF_putField, type, field(lookup, REF_putField, type, name, value));
    }

    static MethodHandle findStaticGetter(Lookup lookup, Class<?> type, String name, Class<?> value)
            throws ReflectiveOperationException {
        return Handles.direct(REF_getStatic, type, field(lookup, REF_getStatic, type, name, value));
    }

    static MethodHandle findStaticSetter(Lookup lookup, Class<?> type, String name, Class<?> value)
            throws ReflectiveOperationException {
        return Handles.direct(REF_putStatic, type, field(lookup, REF_putStatic, type, name, value));
    }

    static VarHandle findVarHandle(Lookup lookup, Class<?> type, String name, Class<?> value)
            throws ReflectiveOperationException {
        return Variables.ofField(type, field(lookup, REF_getField, type, name, value));
    }

    static VarHandle findStaticVarHandle(Lookup lookup, Class<?> type, String name, Class<?> value)
            throws ReflectiveOperationException {
        return Variables.ofField(type, field(lookup, REF_getStatic, type, name, value));
    }

    static MethodHandle unreflect(Lookup lookup, Method method) throws IllegalAccessException {
        boolean inInterface = method.getDeclaringClass().isInterface();
        int kind = Members.isStatic(method) ? REF_invokeStatic : inInterface ? REF_invokeInterface : REF_invokeVirtual;
        return unreflectMember(lookup, kind, method);
    }

    static MethodHandle unreflectSpecial(Lookup lookup, Method method, Class<?> caller) throws IllegalAccessException {
        Class<?> own = lookup.lookupClass();
        boolean isOwn = caller == own || caller.isInterface() && caller.isAssignableFrom(own);
        if (!isTrusted(lookup) && !(has(lookup, Lookup.PRIVATE) && isOwn)) {
            throw new IllegalAccessException("no private access for invokespecial: " + caller + ", from " + own);
        }
        Class<?> owner = method.getDeclaringClass();
        Class<?> start = owner.isInterface() || owner == caller || caller.isInterface() ? owner : caller.getSuperclass();
        Member nearest = Members.resolve(start, method.getName(), Handles.typeOf(method).descriptorString());
        if (nearest == null || !owner.isAssignableFrom(caller)) {
            throw new IllegalAccessException("caller class must be a subclass below the method: " + method);
        }
        return Handles.direct(REF_invokeSpecial, caller, nearest);
    }

    static MethodHandle unreflectConstructor(Lookup lookup, Constructor<?> constructor) throws IllegalAccessException {
        return unreflectMember(lookup, REF_newInvokeSpecial, constructor);
    }

    static MethodHandle unreflectField(Lookup lookup, Field field, boolean isSetter) throws IllegalAccessException {
        if (isSetter && Members.isConstant(field)) {
            throw new IllegalAccessException("final field has no write access: " + field);
        }
        int kind = (isSetter ? REF_putField : REF_getField) + (Members.isStatic(field) ? 1 : 0);
        return unreflectMember(lookup, kind, field);
    }

    static VarHandle unreflectVarHandle(Lookup lookup, Field field) throws IllegalAccessException {
        check(lookup, Members.isStatic(field) ? REF_getStatic : REF_getField, field.getDeclaringClass(), field);
        return Variables.ofField(field.getDeclaringClass(), field);
    }

    static MethodHandleInfo revealDirect(Lookup lookup, MethodHandle handle) {
        MethodHandleInfo info = Handle.from(handle).info;
        if (info == null) {
            throw new IllegalArgumentException("not a direct method handle");
        }
        return info;
    }

    @SuppressWarnings("deprecation")
    private static <T extends AccessibleObject & Member> MethodHandle unreflectMember(Lookup lookup, int kind, T member)
            throws IllegalAccessException {
        if (!member.isAccessible()) {
            check(lookup, kind, member.getDeclaringClass(), member);
        }
        return Handles.direct(kind, member.getDeclaringClass(), member);
    }

    private static Member method(Lookup lookup, int kind, Class<?> type, String name, MethodType signature)
            throws ReflectiveOperationException {
        boolean constructs = kind == REF_newInvokeSpecial;
        Member member = name.startsWith("<") == constructs ? Members.resolve(type, name, signature.descriptorString()) : null;
        if (member == null || constructs && member.getDeclaringClass() != type) {
            String what = constructs ? "no such constructor: " : "no such method: ";
            throw new NoSuchMethodException(what + describe(kind, type, name + signature));
        }
        return check(lookup, kind, type, member);
    }

    private static Field field(Lookup lookup, int kind, Class<?> type, String name, Class<?> value)
            throws ReflectiveOperationException {
        Member member = Members.resolve(type, name, value.descriptorString());
        if (member == null) {
            throw new NoSuchFieldException("no such field: " + describe(kind, type, name + "/" + value.getName()));
        }
        return (Field) check(lookup, kind, type, member);
    }

    private static Member check(Lookup lookup, int kind, Class<?> type, Member member) throws IllegalAccessException {
        String objection = objection(lookup, kind, type, member);
        if (objection != null) {
            String described = describe(kind, member.getDeclaringClass(), member.getName());
            throw new IllegalAccessException(objection + ": " + described + ", from " + lookup);
        }
        return member;
    }

    private static String objection(Lookup lookup, int kind, Class<?> type, Member member) throws IllegalAccessException {
        if (Members.isStatic(member) != (kind == REF_getStatic || kind == REF_putStatic || kind == REF_invokeStatic)) {
            return member instanceof Field ? "no such field" : "no such method";
        }
        if (isTrusted(lookup)) {
            return null;
        }
        lookup.accessClass(type);
        int modifiers = member.getModifiers();
        Class<?> own = lookup.lookupClass();
        Class<?> owner = member.getDeclaringClass();
        if (Modifier.isFinal(modifiers) && (kind == REF_putField || kind == REF_putStatic)) {
            return "unexpected set of a final field";
        }
        if (Modifier.isPrivate(modifiers)) {
            return has(lookup, Lookup.PRIVATE) && own.isNestmateOf(owner) ? null : "member is private";
        }
        if (Modifier.isPublic(modifiers) || has(lookup, Lookup.PACKAGE) && inSamePackage(own, owner)) {
            return null;
        }
        if (Modifier.isProtected(modifiers)) {
            return has(lookup, Lookup.PROTECTED) && owner.isAssignableFrom(own) ? null : "member is protected";
        }
        return "member is private to package";
    }

    private static boolean inSamePackage(Class<?> one, Class<?> other) {
        return one.getPackageName().equals(other.getPackageName()) && Loaders.ownLoader(one) == Loaders.ownLoader(other);
    }

    /** Whether the lookup is one of the library's own. */
    private static boolean isTrusted(Lookup lookup) {
        return has(lookup, Lookup.ORIGINAL) && !Loaders.isOnClassPath(lookup.lookupClass());
    }

    private static boolean has(Lookup lookup, int mode) {
        return (lookup.lookupModes() & mode) != 0;
    }

    private static String describe(int kind, Class<?> type, String member) {
        return type.getName() + "." + member + "/" + MethodHandleInfo.referenceKindToString(kind);
    }
}
