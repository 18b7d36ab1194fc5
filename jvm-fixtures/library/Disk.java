import java.io.*;
import java.nio.ByteBuffer;
import java.nio.file.*;
import java.util.*;
import java.util.zip.*;

/** Programs that mix draws with files. */
public class Disk {
    static final Random RANDOM = new Random();

    /** Changes the working folder's `kept.txt` in one of four ways, and fails in the one that has deleted it. */
    public static void change() throws IOException {
        Path path = Path.of("kept.txt");
        assert Files.readString(path).equals("kept");
        switch (RANDOM.nextInt(4)) {
            case 0 -> Files.writeString(path, "!", StandardOpenOption.APPEND);
            case 1 -> Files.move(Files.move(path, Path.of("away")), path);
            case 2 -> Files.copy(path, Files.createDirectory(Path.of("made")).resolve("copy"));
            default -> Files.delete(path);
        }
        RANDOM.nextInt(1);
        assert Files.readString(path).matches("kept!?");
    }

    /** Never ends, and has few states only if those that have the same files match. */
    public static void rewrite() throws IOException {
        Path folder = Files.createTempDirectory("loop");
        while (true) {
            Path path = folder.resolve(RANDOM.nextBoolean() ? "a" : "b");
            switch (RANDOM.nextInt(4)) {
                case 0 -> Files.writeString(path, "some longer text");
                case 1 -> new FileOutputStream(path.toFile()).write(1);
                case 2 -> Files.deleteIfExists(path);
                default -> new GZIPOutputStream(OutputStream.nullOutputStream()).close();
            }
        }
    }

    /** Two dice go through a compressed file and a direct buffer, with draws in mid-stream. Fails if they are equal. */
    public static void pipeline() throws IOException {
        File file = File.createTempFile("dice", ".gz");
        try (OutputStream out = new GZIPOutputStream(new FileOutputStream(file), true)) {
            for (int i = 0; i < 2; i++) {
                out.write(RANDOM.nextInt(6));
                out.write(new byte[1000]);
                out.flush();
            }
        }
        ByteBuffer dice = ByteBuffer.allocateDirect(2);
        try (InputStream in = new GZIPInputStream(new FileInputStream(file), 8)) {
            for (int i = 0; i < 2; i++) {
                dice.put((byte) in.read());
                in.skipNBytes(RANDOM.nextBoolean() ? 999 : 999 - in.readNBytes(499).length);
                in.read();
            }
        }
        assert dice.get(0) != dice.get(1);
    }

    /** A resource that one branch of two has written. */
    public static void resource() throws IOException {
        if (RANDOM.nextBoolean()) {
            Files.writeString(Path.of(System.getProperty("java.class.path"), "written.txt"), "w");
        }
        InputStream in = Disk.class.getResourceAsStream("written.txt");
        assert in == null || in.read() != 'w';
    }

    /** Reads a byte of each file that the arguments name, and lists each folder. Then it fails one time in three. */
    public static void main(String[] args) throws IOException {
        List<Object> held = new ArrayList<>();
        for (String name : args) {
            File file = new File(name);
            if (name.startsWith("resource:")) {
                held.add(Disk.class.getResourceAsStream(name.substring("resource:".length())).read());
            } else if (file.isDirectory()) {
                held.add(file.list());
            } else if (file.exists()) {
                InputStream in = new FileInputStream(file);
                held.add(List.of(in, in.read()));
            }
        }
        System.setProperty("held", "yes");
        RANDOM.nextBoolean();
        assert RANDOM.nextInt(3) < 2 && held.size() <= args.length && System.getProperty("held").equals("yes");
    }
}
