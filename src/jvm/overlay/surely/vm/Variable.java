package overlay.surely.vm;

import java.lang.invoke.MethodType;
import java.lang.invoke.VarHandle;
import java.lang.invoke.WrongMethodTypeException;

/** Every variable handle. Each access mode is a read, a write, or both, and all but the plain ones are volatile. */
abstract class Variable extends overlay.java.lang.invoke.VarHandle {
    /** The first ordinal of each family of {@link VarHandle.AccessMode}. Before them, reads and writes alternate. */
    private static final int VOLATILE = 2, COMPARE = 8, EXCHANGE = 9, WEAK = 12, SWAP = 16, ADD = 19, OR = 22, AND = 25, XOR = 28;

    final Class<?> type;
    final Class<?>[] coordinates;
    final char letter;
    private final boolean isFinal;

    Variable(Class<?> type, boolean isFinal, Class<?>... coordinates) {
        super(null);
        this.type = type;
        this.letter = Values.letter(type);
        this.isFinal = isFinal;
        this.coordinates = coordinates;
    }

    /** The arguments start with the coordinates. */
    abstract Object read(Object[] arguments);

    abstract void write(Object[] arguments, Object value);

    /** The object that is accessed. A static field gives its class, once that is initialised. */
    Object target(Object[] arguments) {
        return arguments[0];
    }

    static Variable from(VarHandle handle) {
        return (Variable) (Object) handle;
    }

    VarHandle handle() {
        return (VarHandle) (Object) this;
    }

    /** Calls are not checked for exact types. */
    public VarHandle withInvokeExactBehavior() {
        return handle();
    }

    public VarHandle withInvokeBehavior() {
        return handle();
    }

    /** How many values follow the coordinates. */
    private static int values(int mode) {
        return mode < COMPARE ? mode % 2 : mode < SWAP ? 2 : 1;
    }

    private static boolean tellsSuccess(int mode) {
        return mode == COMPARE || mode >= WEAK && mode < SWAP;
    }

    MethodType typeOf(int mode) {
        Class<?> result = tellsSuccess(mode) ? boolean.class : mode < COMPARE && values(mode) == 1 ? void.class : type;
        MethodType signature = MethodType.methodType(result, coordinates);
        for (int i = 0; i < values(mode); i++) {
            signature = signature.appendParameterTypes(type);
        }
        return signature;
    }

    boolean supports(int mode) {
        return isFinal ? values(mode) == 0 : mode < ADD || (mode < OR ? "BCSIJFD" : "ZBCSIJ").indexOf(letter) >= 0;
    }

    /** The array is the caller's own, and is converted in place. */
    Object access(int mode, Object[] arguments) {
        int count = coordinates.length;
        if (!supports(mode)) {
            throw new UnsupportedOperationException();
        }
        if (arguments.length != count + values(mode)) {
            throw new WrongMethodTypeException("cannot apply " + arguments.length + " arguments to " + typeOf(mode));
        }
        for (int i = 0; i < arguments.length; i++) {
            arguments[i] = Values.convert(arguments[i], i < count ? coordinates[i] : type);
        }
        if (mode < VOLATILE) {
            return apply(mode, arguments);
        }
        Machine.beginAtomic(target(arguments));
        try {
            return apply(mode, arguments);
        } finally {
            Machine.endSection();
        }
    }

    private Object apply(int mode, Object[] arguments) {
        int count = coordinates.length;
        if (mode < COMPARE && values(mode) == 1) {
            write(arguments, arguments[count]);
            return null;
        }
        Object found = read(arguments);
        if (mode >= SWAP) {
            write(arguments, mode < ADD ? arguments[count] : combine(mode, found, arguments[count]));
        } else if (mode >= COMPARE) {
            boolean matches = letter == 'L' ? found == arguments[count] : found.equals(arguments[count]);
            if (matches) {
                write(arguments, arguments[count + 1]);
            }
            return tellsSuccess(mode) ? (Object) matches : found;
        }
        return found;
    }

    private Object combine(int mode, Object found, Object operand) {
        if (letter == 'F' || letter == 'D') {
            return letter == 'F' ? (Object) ((Float) found + (Float) operand) : (Object) ((Double) found + (Double) operand);
        }
        long a = (Long) Values.cast(found, 'J');
        long b = (Long) Values.cast(operand, 'J');
        return Values.cast(mode < OR ? a + b : mode < AND ? a | b : mode < XOR ? a & b : a ^ b, letter);
    }
}
