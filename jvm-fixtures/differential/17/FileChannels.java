import static java.nio.file.StandardOpenOption.*;

import java.io.*;
import java.nio.*;
import java.nio.channels.*;
import java.nio.file.*;
import java.util.*;
import java.util.zip.*;

/** File channels, direct buffers and mapped files. */
public class FileChannels {
    static ByteBuffer bytes(String text) {
        return ByteBuffer.wrap(text.getBytes());
    }

    public static void main(String[] args) throws Exception {
        Path one = Files.createTempFile("one", null);
        Path two = Files.createTempFile("two", null);
        try (FileChannel first = FileChannel.open(one, READ, WRITE); FileChannel second = new RandomAccessFile(two.toFile(), "rw").getChannel()) {
            positions(first, one);
            transfers(first, second, two);
            locks(first, one);
            mappings(first, one);
        }
        FileChannel closed = FileChannel.open(one, APPEND);
        Show.show(closed.position(), closed.write(bytes("!")), closed.position());
        Show.attempt(() -> closed.read(ByteBuffer.allocate(1)));
        closed.close();
        Show.attempt(() -> closed.size());
        Files.delete(one);
        Files.delete(two);
        direct();
    }

    static void positions(FileChannel channel, Path path) throws Exception {
        Show.show(channel.write(new ByteBuffer[] {bytes("hello "), bytes(""), bytes("world").asReadOnlyBuffer()}));
        Show.show(channel.write(bytes("J"), 0), channel.position(), channel.size(), channel.read(ByteBuffer.allocate(1)));
        ByteBuffer[] parts = {ByteBuffer.allocate(9).position(5).slice(), ByteBuffer.allocateDirect(20)};
        Show.show(channel.position(1).read(parts), parts[0].get(0), parts[1].position(), parts[1].get(1), channel.read(parts));
        Show.attempt(() -> channel.read(ByteBuffer.allocate(1).asReadOnlyBuffer()));
        channel.force(true);
        Show.show(channel.truncate(9).position(), channel.write(parts[1].flip()), Files.readString(path));
    }

    static void transfers(FileChannel from, FileChannel to, Path path) throws Exception {
        Show.show(from.transferTo(2, 100, to), to.transferFrom(from.position(0), to.size(), 4), from.position(), to.position());
        ByteArrayOutputStream sink = new ByteArrayOutputStream();
        Show.show(to.transferTo(0, 5, Channels.newChannel(sink)), sink, Files.readString(path));
        try (InputStream in = Files.newInputStream(path)) {
            Show.show(in.skip(2), in.available(), in.transferTo(sink));
        }
    }

    static void locks(FileChannel channel, Path path) throws Exception {
        try (FileChannel other = FileChannel.open(path, WRITE); FileLock lock = channel.lock(0, 4, false)) {
            Show.show(lock.isValid(), other.tryLock(4, 4, false).position());
            Show.attempt(() -> other.tryLock());
        }
    }

    static void mappings(FileChannel channel, Path path) throws Exception {
        MappedByteBuffer shared = channel.map(FileChannel.MapMode.READ_WRITE, 1, 5000);
        MappedByteBuffer view = channel.map(FileChannel.MapMode.READ_ONLY, 4097, 8);
        shared.put(0, (byte) 'E').putLong(4096, 42);
        shared.force();
        channel.write(bytes("L"), 2);
        MappedByteBuffer own = channel.map(FileChannel.MapMode.PRIVATE, 0, 4);
        own.put(0, (byte) '?');
        Show.show(channel.size(), view.getLong(), shared.load().get(1), own.get(0), Files.readString(path).substring(0, 5));
        Show.attempt(() -> view.put(0, (byte) 0));
    }

    static void direct() throws Exception {
        ByteBuffer buffer = ByteBuffer.allocateDirect(64);
        buffer.putInt(1).putDouble(2.5).putChar('é').order(ByteOrder.LITTLE_ENDIAN).putLong(-2).put("text".getBytes()).flip();
        Show.show(buffer, buffer.isDirect(), buffer.hasArray(), buffer.getInt(0), buffer.hashCode(), buffer.alignmentOffset(0, 8));
        IntBuffer view = buffer.duplicate().asIntBuffer().put(new int[] {3, 4, 5});
        int[] back = new int[3];
        buffer.asIntBuffer().get(back);
        Show.show(Arrays.toString(back), view.get(1), buffer.mismatch(ByteBuffer.allocate(9)), buffer.position(4).compact().get(3));
        Show.attempt(() -> buffer.getLong(60));
        for (Checksum sum : List.of(new CRC32(), new Adler32(), new CRC32C())) {
            sum.update(buffer.clear().position(1));
            Show.show(sum.getValue());
        }
        ByteBuffer kept = ByteBuffer.allocateDirect(8).putLong(0, 77).slice();
        for (int i = 0; i < 40; i++) {
            ByteBuffer.allocateDirect(8).putLong(-1);
        }
        Show.show(kept.getLong(), ByteBuffer.allocateDirect(8).getLong(), ByteBuffer.allocateDirect(0).capacity());
        Show.show(java.lang.invoke.MethodHandles.byteBufferViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN).get(kept, 4));
    }
}
