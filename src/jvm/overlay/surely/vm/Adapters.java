package overlay.surely.vm;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import java.lang.invoke.WrongMethodTypeException;
import java.lang.reflect.Array;
import java.util.Collections;

/** The methods of {@link MethodHandle} itself, which change a handle's types or its arity. */
final class Adapters {
    static MethodHandle asType(MethodHandle handle, MethodType wanted) {
        MethodType type = handle.type();
        if (type == wanted) {
            return handle;
        }
        Class<?> gathers = Handle.from(handle).gathers;
        int fixed = type.parameterCount() - 1;
        int given = wanted.parameterCount();
        MethodHandle target = handle;
        if (gathers != null && given >= fixed
                && (given != fixed + 1 || !type.lastParameterType().isAssignableFrom(wanted.lastParameterType()))) {
            target = asCollector(handle, fixed, gathers, given - fixed);
        }
        if (!((overlay.java.lang.invoke.MethodType) (Object) target.type()).isConvertibleTo(wanted)) {
            throw new WrongMethodTypeException("cannot convert " + handle + " to " + wanted);
        }
        return convert(target, wanted, false);
    }

    static MethodHandle explicitCastArguments(MethodHandle target, MethodType wanted) {
        if (target.type().parameterCount() != wanted.parameterCount()) {
            throw new WrongMethodTypeException("cannot explicitly cast " + target + " to " + wanted);
        }
        return convert(target, wanted, true);
    }

    static MethodHandle dropReturn(MethodHandle target) {
        return asType(target, target.type().changeReturnType(void.class));
    }

    private static MethodHandle convert(MethodHandle target, MethodType wanted, boolean explicit) {
        MethodType type = target.type();
        return Handle.of(wanted, given -> {
            Object[] arguments = new Object[given.length];
            for (int i = 0; i < given.length; i++) {
                arguments[i] = convert(given[i], wanted.parameterType(i), type.parameterType(i), explicit);
            }
            return convert(Handle.apply(target, arguments), type.returnType(), wanted.returnType(), explicit);
        });
    }

    private static Object convert(Object value, Class<?> from, Class<?> to, boolean explicit) {
        return from == to ? value
                : from == void.class || to == void.class ? Values.zero(to)
                : explicit ? Values.force(value, to)
                : Values.convert(value, to);
    }

    static Object invokeWithArguments(MethodHandle handle, Object[] arguments) throws Throwable {
        Object[] passed = Arguments.splice(new Object[0], 0, 0, arguments == null ? new Object[0] : arguments);
        return Handle.apply(asType(handle, MethodType.genericMethodType(passed.length)), passed);
    }

    static MethodHandle bindTo(MethodHandle handle, Object first) {
        MethodType type = handle.type();
        Combinators.require(type.parameterCount() > 0 && !type.parameterType(0).isPrimitive(), "no leading reference parameter");
        return Combinators.insertArguments(handle, 0, new Object[] {first});
    }

    static MethodHandle asSpreader(MethodHandle handle, int position, Class<?> arrayType, int length) {
        MethodType type = handle.type();
        Combinators.require(arrayType.isArray(), "not an array type: " + arrayType);
        Combinators.require(length >= 0 && position >= 0 && position + length <= type.parameterCount(), "bad spread position");
        MethodType rest = type.dropParameterTypes(position, position + length);
        MethodType spread = rest.insertParameterTypes(position, Collections.nCopies(length, arrayType.getComponentType()));
        MethodHandle target = asType(asFixedArity(handle), spread);
        return Handle.of(rest.insertParameterTypes(position, arrayType), arguments -> {
            Object array = arguments[position];
            Combinators.require((array == null && length == 0) || Array.getLength(array) == length, "array is not of length " + length);
            Object[] elements = new Object[length];
            for (int i = 0; i < length; i++) {
                elements[i] = Elements.get(array, i);
            }
            return Handle.apply(target, Arguments.splice(arguments, position, 1, elements));
        });
    }

    static MethodHandle asCollector(MethodHandle handle, int position, Class<?> arrayType, int length) {
        requireArrayAt(handle, position, arrayType);
        Combinators.require(length >= 0, "array length is not legal: " + length);
        Class<?> component = arrayType.getComponentType();
        MethodType rest = handle.type().dropParameterTypes(position, position + 1);
        return Handle.of(rest.insertParameterTypes(position, Collections.nCopies(length, component)), arguments -> {
            Object array = Array.newInstance(component, length);
            for (int i = 0; i < length; i++) {
                Elements.store(array, i, arguments[position + i]);
            }
            return Handle.apply(handle, Arguments.splice(arguments, position, length, new Object[] {array}));
        });
    }

    static MethodHandle asVarargsCollector(MethodHandle handle, Class<?> arrayType) {
        requireArrayAt(handle, handle.type().parameterCount() - 1, arrayType);
        return gathering(handle, arrayType);
    }

    static MethodHandle asFixedArity(MethodHandle handle) {
        return gathering(handle, null);
    }

    static boolean isVarargsCollector(MethodHandle handle) {
        return Handle.from(handle).gathers != null;
    }

    private static MethodHandle gathering(MethodHandle handle, Class<?> arrayType) {
        Handle old = Handle.from(handle);
        return old.gathers == arrayType ? handle : Handle.of(handle.type(), old.body, old.info, arrayType);
    }

    private static void requireArrayAt(MethodHandle handle, int position, Class<?> arrayType) {
        MethodType type = handle.type();
        boolean fits = position >= 0 && position < type.parameterCount() && type.parameterType(position).isAssignableFrom(arrayType);
        Combinators.require(arrayType.isArray() && fits, "array type not assignable to argument: " + handle + ", " + arrayType);
    }
}
