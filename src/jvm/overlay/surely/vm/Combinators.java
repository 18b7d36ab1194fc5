package overlay.surely.vm;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;

/** The methods of {@link MethodHandles} that rearrange or filter a handle's arguments. */
final class Combinators {
    static void require(boolean condition, String complaint) {
        if (!condition) {
            throw new IllegalArgumentException(complaint);
        }
    }

    private static void requireMatch(boolean condition, MethodHandle target, MethodHandle other) {
        if (!condition) {
            throw new IllegalArgumentException("target and filter types do not match: " + target.type() + ", " + other.type());
        }
    }

    static MethodHandle insertArguments(MethodHandle target, int position, Object[] values) {
        MethodType type = target.type();
        require(position >= 0 && position + values.length <= type.parameterCount(), "too many values to insert");
        Object[] inserted = new Object[values.length];
        for (int i = 0; i < values.length; i++) {
            inserted[i] = Values.convert(values[i], type.parameterType(position + i));
        }
        MethodType rest = type.dropParameterTypes(position, position + values.length);
        return Handle.of(rest, arguments -> Handle.apply(target, Arguments.splice(arguments, position, 0, inserted)));
    }

    static MethodHandle dropArguments(MethodHandle target, int position, List<Class<?>> types) {
        return dropArguments(target, position, types.toArray(new Class<?>[0]));
    }

    static MethodHandle dropArguments(MethodHandle target, int position, Class<?>[] types) {
        require(position >= 0 && position <= target.type().parameterCount(), "no argument type to remove");
        int count = types.length;
        MethodType type = target.type().insertParameterTypes(position, types);
        return Handle.of(type, arguments -> Handle.apply(target, Arguments.splice(arguments, position, count, new Object[0])));
    }

    static MethodHandle dropArguments0(MethodHandle target, int position, List<Class<?>> types) {
        return dropArguments(target, position, types);
    }

    static MethodHandle dropArgumentsTrusted(MethodHandle target, int position, Class<?>[] types) {
        return dropArguments(target, position, types);
    }

    static MethodHandle permuteArguments(MethodHandle target, MethodType type, int[] given) {
        int[] order = given.clone();
        MethodType old = target.type();
        boolean fits = type.returnType() == old.returnType() && order.length == old.parameterCount();
        for (int i = 0; fits && i < order.length; i++) {
            fits = order[i] >= 0 && order[i] < type.parameterCount() && type.parameterType(order[i]) == old.parameterType(i);
        }
        require(fits, "bad reorder array");
        return Handle.of(type, arguments -> {
            Object[] permuted = new Object[order.length];
            for (int i = 0; i < order.length; i++) {
                permuted[i] = arguments[order[i]];
            }
            return Handle.apply(target, permuted);
        });
    }

    static MethodHandle filterArguments(MethodHandle target, int position, MethodHandle[] filters) {
        require(position + filters.length <= target.type().parameterCount(), "too many filters");
        MethodHandle filtered = target;
        // The outermost filter runs first.
        for (int i = filters.length - 1; i >= 0; i--) {
            if (filters[i] != null) {
                filtered = filterArgument(filtered, position + i, filters[i]);
            }
        }
        return filtered;
    }

    static MethodHandle filterArgument(MethodHandle target, int position, MethodHandle filter) {
        requireMatch(filter.type().parameterCount() == 1 && results(filter) == 1, target, filter);
        return collectArguments(target, position, filter);
    }

    static MethodHandle collectArguments(MethodHandle target, int position, MethodHandle filter) {
        MethodType type = withoutResultOf(filter, target, position).insertParameterTypes(position, filter.type().parameterList());
        int count = filter.type().parameterCount();
        return Handle.of(type, arguments -> {
            Object[] result = resultOf(filter, Arguments.slice(arguments, position, count));
            return Handle.apply(target, Arguments.splice(arguments, position, count, result));
        });
    }

    static MethodHandle foldArguments(MethodHandle target, int position, MethodHandle combiner) {
        MethodType type = withoutResultOf(combiner, target, position);
        List<Class<?>> read = combiner.type().parameterList();
        int count = read.size();
        boolean fits = position + count <= type.parameterCount();
        requireMatch(fits && type.parameterList().subList(position, position + count).equals(read), target, combiner);
        return Handle.of(type, arguments -> {
            Object[] result = resultOf(combiner, Arguments.slice(arguments, position, count));
            return Handle.apply(target, Arguments.splice(arguments, position, 0, result));
        });
    }

    static MethodHandle filterReturnValue(MethodHandle target, MethodHandle filter) {
        requireMatch(filter.type().parameterCount() == results(target), target, filter);
        return collectArguments(filter, 0, target);
    }

    /** The target's type without the parameter that takes the source's result. */
    private static MethodType withoutResultOf(MethodHandle source, MethodHandle target, int position) {
        MethodType type = target.type();
        int end = position + results(source);
        boolean fits = position >= 0 && end <= type.parameterCount();
        requireMatch(fits && (end == position || type.parameterType(position) == source.type().returnType()), target, source);
        return type.dropParameterTypes(position, end);
    }

    static int results(MethodHandle handle) {
        return handle.type().returnType() == void.class ? 0 : 1;
    }

    /** A handle's result as a list of arguments, which is empty if it has none. */
    static Object[] resultOf(MethodHandle handle, Object[] arguments) throws Throwable {
        return Arguments.slice(new Object[] {Handle.apply(handle, arguments)}, 0, results(handle));
    }
}
