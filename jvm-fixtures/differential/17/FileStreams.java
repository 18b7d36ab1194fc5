import java.io.*;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.util.*;

/** The files of java.io: their contents, their folders and their errors. */
public class FileStreams {
    static File root;

    interface Action {
        Object run() throws Exception;
    }

    /** The temporary folder's name differs from run to run. */
    static void show(Action action) {
        Object result;
        try {
            result = action.run();
        } catch (Exception exception) {
            result = exception;
        }
        System.out.println(String.valueOf(result).replace(root.getPath(), "ROOT"));
    }

    static File at(String name) {
        return new File(root, name);
    }

    static String text(File file) throws IOException {
        try (InputStream in = new FileInputStream(file)) {
            return new String(in.readAllBytes(), StandardCharsets.UTF_8);
        }
    }

    static Set<String> names(File folder) {
        return new TreeSet<>(List.of(folder.list()));
    }

    public static void main(String[] args) throws Exception {
        root = File.createTempFile("streams", null).getCanonicalFile();
        show(() -> List.of(root.getName().matches("streams\\d+\\.tmp"), root.isFile(), root.delete(), root.mkdir()));
        streams();
        randomAccess();
        folders();
        errors();
        host();
        delete(root);
        show(() -> root.exists());
    }

    static void streams() throws Exception {
        try (Writer out = new FileWriter(at("a"), StandardCharsets.UTF_8)) {
            out.write("first\nsécond\n");
        }
        FileInputStream early = new FileInputStream(at("a"));
        try (PrintStream out = new PrintStream(new FileOutputStream(at("a"), true))) {
            out.println(3);
        }
        show(() -> text(at("a")) + at("a").length());
        show(() -> List.of(early.available(), early.read(), early.skip(3), early.read(), early.skip(-2), early.read()));
        show(() -> early.skip(-100));
        show(() -> List.of(at("a").delete(), early.readAllBytes().length, early.read(), early.skip(9), early.available()));
        show(() -> early.read(new byte[2], 1, 2));
        show(() -> early.getFD().valid());
        early.close();
        show(() -> early.getFD().valid());
        show(() -> early.read());
        show(() -> early.read(new byte[0]));
        FileOutputStream one = new FileOutputStream(at("b"));
        FileOutputStream two = new FileOutputStream(at("b"));
        one.write("12345".getBytes());
        two.write('x');
        new FileOutputStream(two.getFD()).write('y');
        two.getFD().sync();
        show(() -> new FileInputStream(one.getFD()).read());
        one.close();
        two.close();
        show(() -> new Scanner(at("b")).next());
        show(() -> { one.write(1); return null; });
        try (OutputStream sink = new FileOutputStream("/dev/null")) {
            sink.write(1);
        }
        show(() -> new FileInputStream("/dev/null").read());
        new FileOutputStream(FileDescriptor.out).write("direct\n".getBytes());
    }

    static void randomAccess() throws Exception {
        try (RandomAccessFile file = new RandomAccessFile(at("r"), "rw")) {
            file.writeInt(7);
            file.seek(10);
            file.writeUTF("far");
            show(() -> List.of(file.length(), file.getFilePointer()));
            file.seek(0);
            show(() -> List.of(file.readInt(), file.readInt(), file.skipBytes(2), file.readUTF(), file.read()));
            show(() -> file.readLong());
            file.setLength(12);
            show(() -> file.getFilePointer());
            file.setLength(15);
            show(() -> List.of(file.getFilePointer(), file.readShort()));
            show(() -> { file.seek(-1); return null; });
        }
        try (RandomAccessFile file = new RandomAccessFile(at("r"), "r")) {
            show(() -> { file.write(1); return null; });
            show(() -> { file.setLength(1); return null; });
        }
    }

    static void folders() throws Exception {
        show(() -> List.of(at("x/y").mkdir(), at("x/y/z").mkdirs(), at("x/y").mkdirs(), at("x").isDirectory()));
        show(() -> List.of(at("x/y/f").createNewFile(), at("x/y/f").createNewFile(), at("x").createNewFile()));
        show(() -> List.of(at("x").delete(), at("x").renameTo(at("x/y/in")), at("x").renameTo(at("w")), names(at("w/y"))));
        show(() -> List.of(at("b").renameTo(at("w")), at("w").renameTo(at("b")), at("b").renameTo(at("w/y/f"))));
        show(() -> text(at("w/y/z/../f")) + names(root) + at("r").list() + at("none").listFiles());
        show(() -> List.of(at("w/./y/../none/../q").getCanonicalPath(), at("r/..").exists(), at("none/..").exists()));
        show(() -> List.of(at("r").setLastModified(86_400_123), at("r").lastModified(), at("none").lastModified()));
        show(() -> List.of(at("r").canExecute(), at("r").setExecutable(true), at("r").canExecute(), at("none").canRead()));
        show(() -> List.of(at("r").setReadOnly(), at("r").canWrite(), at("r").setWritable(true), at("r").canWrite()));
        show(() -> List.of(at("w").toURI(), new String(at("w/y/f").toURI().toURL().openStream().readAllBytes())));
        File first = File.createTempFile("abc", ".x", root);
        first.delete();
        first.deleteOnExit();
        show(() -> first.equals(File.createTempFile("abc", ".x", root)));
        long before = at("w/y/f").lastModified();
        Thread.sleep(30);
        new FileOutputStream(at("w/y/f")).close();
        show(() -> at("w/y/f").lastModified() > before && at("w/y/f").lastModified() <= System.currentTimeMillis());
    }

    static void errors() {
        for (String name : List.of("none/f", "w", "r/f", "n".repeat(256), "a\0b")) {
            show(() -> new FileInputStream(at(name)));
            show(() -> new FileOutputStream(at(name)));
            show(() -> new RandomAccessFile(at(name), "rw"));
            show(() -> at(name).createNewFile());
        }
        show(() -> new FileInputStream(""));
        show(() -> File.createTempFile("abc", null, at("none")));
        try {
            File.createTempFile("abc", "/x", root);
        } catch (IOException exception) {
            show(() -> exception.getMessage().replaceAll("\\d+", "N"));
        }
    }

    static void host() throws Exception {
        URL url = FileStreams.class.getResource("/texts/greeting.properties");
        File file = new File(url.toURI());
        show(() -> List.of(text(file), file.length(), file.isFile(), names(file.getParentFile())));
        show(() -> List.of(file.lastModified() == url.openConnection().getLastModified(), url.openConnection().getContentLength()));
        show(() -> new URL(url, "../texts/./greeting.properties").openStream().read());
        show(() -> List.of(new File("absent.properties").exists(), new File(".").isDirectory(), new File("/").exists()));
        show(() -> new File(".").getCanonicalPath().equals(System.getProperty("user.dir")));
        show(() -> new File(System.getProperty("java.home"), "lib/modules").isFile());
    }

    static void delete(File file) {
        for (File child : file.isDirectory() ? file.listFiles() : new File[0]) {
            delete(child);
        }
        file.delete();
    }
}
