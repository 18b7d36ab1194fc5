package overlay.surely.vm;

import static java.lang.invoke.MethodHandleInfo.REF_getField;
import static java.lang.invoke.MethodHandleInfo.REF_getStatic;
import static java.lang.invoke.MethodHandleInfo.REF_putField;
import static java.lang.invoke.MethodHandleInfo.REF_putStatic;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import java.lang.invoke.VarHandle;
import java.lang.invoke.VarHandle.AccessMode;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.Objects;

/** The kinds of variable handle, and the methods of {@link VarHandle} that describe one. */
final class Variables {
    static VarHandle ofField(Class<?> receiver, Field field) {
        Class<?> owner = field.getDeclaringClass();
        int slot = Members.slot(field);
        boolean isStatic = Members.isStatic(field);
        Class<?>[] coordinates = isStatic ? new Class<?>[0] : new Class<?>[] {receiver};
        return new Variable(field.getType(), Modifier.isFinal(field.getModifiers()), coordinates) {
            Object target(Object[] arguments) {
                if (isStatic) {
                    Machine.initialize(owner);
                }
                return isStatic ? owner : arguments[0];
            }

            Object read(Object[] arguments) {
                return Members.run(isStatic ? REF_getStatic : REF_getField, owner, slot, letter, arguments);
            }

            void write(Object[] arguments, Object value) {
                Object[] passed = isStatic ? new Object[] {value} : new Object[] {arguments[0], value};
                Members.run(isStatic ? REF_putStatic : REF_putField, owner, slot, 'V', passed);
            }
        }.handle();
    }

    static VarHandle arrayElementVarHandle(Class<?> arrayType) {
        return new Variable(Primitives.componentOf(arrayType), false, arrayType, int.class) {
            Object read(Object[] arguments) {
                return Elements.get(arguments[0], (Integer) arguments[1]);
            }

            void write(Object[] arguments, Object value) {
                Elements.store(arguments[0], (Integer) arguments[1], value);
            }
        }.handle();
    }

    static VarHandle byteArrayViewVarHandle(Class<?> arrayType, ByteOrder order) {
        return new View(byte[].class, arrayType, order).handle();
    }

    static VarHandle byteBufferViewVarHandle(Class<?> arrayType, ByteOrder order) {
        return new View(ByteBuffer.class, arrayType, order).handle();
    }

    /** Wider values in the bytes of an array or a buffer. */
    private static final class View extends Variable {
        private final boolean bigEndian;
        private final int size;

        View(Class<?> container, Class<?> arrayType, ByteOrder order) {
            super(Primitives.componentOf(arrayType), false, container, int.class);
            bigEndian = Objects.requireNonNull(order) == ByteOrder.BIG_ENDIAN;
            size = switch (letter) {
                case 'S', 'C' -> 2;
                case 'I', 'F' -> 4;
                case 'J', 'D' -> 8;
                default -> throw new UnsupportedOperationException();
            };
        }

        Object read(Object[] arguments) {
            int start = start(arguments);
            long bits = 0;
            for (int i = 0; i < size; i++) {
                int at = start + (bigEndian ? i : size - 1 - i);
                bits = bits << 8 | (arguments[0] instanceof byte[] bytes ? bytes[at] : ((ByteBuffer) arguments[0]).get(at)) & 0xff;
            }
            return letter == 'F' ? (Object) Float.intBitsToFloat((int) bits)
                    : letter == 'D' ? (Object) Double.longBitsToDouble(bits)
                    : Values.cast(bits, letter);
        }

        void write(Object[] arguments, Object value) {
            int start = start(arguments);
            long bits = letter == 'F' ? Float.floatToRawIntBits((Float) value)
                    : letter == 'D' ? Double.doubleToRawLongBits((Double) value)
                    : (Long) Values.cast(value, 'J');
            for (int i = 0; i < size; i++, bits >>= 8) {
                int at = start + (bigEndian ? size - 1 - i : i);
                if (arguments[0] instanceof byte[] bytes) {
                    bytes[at] = (byte) bits;
                } else {
                    ((ByteBuffer) arguments[0]).put(at, (byte) bits);
                }
            }
        }

        private int start(Object[] arguments) {
            int start = (Integer) arguments[1];
            if (!(arguments[0] instanceof byte[] bytes)) {
                return Objects.checkIndex(start, ((ByteBuffer) arguments[0]).limit() - size + 1);
            }
            if (start < 0 || start > bytes.length - size) {
                throw new ArrayIndexOutOfBoundsException("Index " + start + " out of bounds for length " + (bytes.length - size + 1));
            }
            return start;
        }
    }

    static Class<?> varType(VarHandle handle) {
        return Variable.from(handle).type;
    }

    static List<Class<?>> coordinateTypes(VarHandle handle) {
        return List.of(Variable.from(handle).coordinates);
    }

    static MethodType accessModeType(VarHandle handle, AccessMode mode) {
        return Variable.from(handle).typeOf(mode.ordinal());
    }

    static boolean isAccessModeSupported(VarHandle handle, AccessMode mode) {
        return Variable.from(handle).supports(mode.ordinal());
    }

    static MethodHandle toMethodHandle(VarHandle handle, AccessMode mode) {
        return Handle.of(accessModeType(handle, mode), arguments -> Handles.access(handle, mode.ordinal(), arguments.clone()));
    }

    static MethodHandle varHandleInvoker(AccessMode mode, MethodType type) {
        return Handle.of(type.insertParameterTypes(0, VarHandle.class), arguments -> {
            MethodHandle target = toMethodHandle((VarHandle) arguments[0], mode);
            return Handles.invoke(target, type, Arguments.slice(arguments, 1, arguments.length - 1), false);
        });
    }
}
