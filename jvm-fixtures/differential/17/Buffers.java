import java.nio.*;

public class Buffers {
    public static void main(String[] args) {
        ByteBuffer buffer = ByteBuffer.allocate(32).put((byte) 1).putInt(0x01020304).putDouble(-2.5);
        buffer.order(ByteOrder.LITTLE_ENDIAN).putShort((short) 258).putLong(-3).flip();
        Show.show(buffer, buffer.array(), buffer.get(), buffer.getInt(), buffer.slice().getDouble());
        int[] ints = new int[4];
        buffer.asIntBuffer().get(ints);
        buffer.order(ByteOrder.BIG_ENDIAN).asIntBuffer().put(ints);
        Show.show(ints, buffer.array(), CharBuffer.wrap("chars").subSequence(1, 3), buffer.compareTo(buffer.duplicate()));
        Show.attempt(() -> buffer.asReadOnlyBuffer().put((byte) 0));
        Show.attempt(() -> buffer.position(20).getLong());
    }
}
