import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.*;
import static java.nio.file.StandardOpenOption.*;

import java.nio.file.*;
import java.nio.file.attribute.*;
import java.util.*;
import java.util.stream.Stream;

/** The files of java.nio.file: folders, links, attributes and errors. */
public class FileTrees {
    static Path root;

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
        System.out.println(String.valueOf(result).replace(root.toString(), "ROOT"));
    }

    static Path at(String name) {
        return root.resolve(name);
    }

    static List<Path> tree(Path folder) throws Exception {
        try (Stream<Path> paths = Files.walk(folder)) {
            return paths.sorted().toList();
        }
    }

    public static void main(String[] args) throws Exception {
        root = Files.createTempDirectory("trees").toRealPath();
        contents();
        moves();
        links();
        attributes();
        errors();
        for (Path path : tree(root).stream().sorted(Comparator.reverseOrder()).toList()) {
            Files.delete(path);
        }
        show(() -> Files.notExists(root));
    }

    static void contents() throws Exception {
        Files.createDirectories(at("d/e/f"));
        Files.writeString(at("d/a.txt"), "one\n");
        Files.write(at("d/a.txt"), List.of("two", "three"), APPEND);
        Files.writeString(at("d/a.txt"), "O", WRITE);
        show(() -> List.of(Files.readAllLines(at("d/a.txt")), Files.size(at("d/a.txt")), Files.lines(at("d/a.txt")).count()));
        try (var out = Files.newBufferedWriter(at("gone"), CREATE, DELETE_ON_CLOSE)) {
            out.write("x");
        }
        try (DirectoryStream<Path> texts = Files.newDirectoryStream(at("d"), "*.txt")) {
            texts.forEach(path -> show(() -> path));
            SecureDirectoryStream<Path> secure = (SecureDirectoryStream<Path>) texts;
            secure.deleteDirectory(Path.of("e/f"));
            show(() -> secure.getFileAttributeView(Path.of("a.txt"), BasicFileAttributeView.class).readAttributes().size());
        }
        show(() -> List.of(tree(root), at("d").toUri(), Files.probeContentType(at("d/a.txt")) == null));
    }

    static void moves() throws Exception {
        Path resource = Path.of(FileTrees.class.getResource("/texts/greeting.properties").toURI());
        Files.copy(resource, at("copy"), COPY_ATTRIBUTES);
        show(() -> List.of(Files.mismatch(resource, at("copy")), Files.isSameFile(resource, at("copy"))));
        Files.writeString(at("copy"), "more", APPEND);
        show(() -> Files.size(at("copy")) - Files.size(resource));
        show(() -> Files.copy(at("d/a.txt"), at("copy")));
        show(() -> Files.readString(Files.copy(at("d/a.txt"), at("copy"), REPLACE_EXISTING)));
        show(() -> Files.copy(at("d"), at("empty"), COPY_ATTRIBUTES));
        show(() -> Files.move(at("copy"), at("d"), REPLACE_EXISTING));
        show(() -> Files.move(at("copy"), at("d"), ATOMIC_MOVE));
        show(() -> Files.move(at("empty"), at("d"), ATOMIC_MOVE));
        show(() -> Files.move(at("d"), at("d/e/in")));
        show(() -> Files.move(at("copy"), at("empty/moved")));
        show(() -> Files.copy(new java.io.ByteArrayInputStream(new byte[20_000]), at("zeros")));
        show(() -> tree(root));
    }

    static void links() throws Exception {
        Files.createSymbolicLink(at("to-e"), Path.of("d/e"));
        Files.createSymbolicLink(at("dangling"), at("later"));
        Files.createSymbolicLink(at("loop"), Path.of("loop"));
        Files.createSymbolicLink(at("d/e/up"), Path.of(".."));
        Files.createLink(at("hard"), at("d/a.txt"));
        show(() -> List.of(at("to-e/../a.txt").toRealPath(), at("to-e").toRealPath(NOFOLLOW_LINKS), Files.readSymbolicLink(at("to-e"))));
        show(() -> List.of(Files.exists(at("dangling")), Files.exists(at("dangling"), NOFOLLOW_LINKS), Files.exists(at("loop"))));
        show(() -> Files.createFile(at("dangling")));
        show(() -> Files.readString(Files.writeString(at("dangling"), "through").toRealPath()));
        show(() -> Files.readString(at("loop")));
        show(() -> at("loop").toFile().getCanonicalPath());
        show(() -> Files.newInputStream(at("dangling"), NOFOLLOW_LINKS));
        show(() -> Files.readSymbolicLink(at("hard")));
        show(() -> Files.walk(at("d"), FileVisitOption.FOLLOW_LINKS).count());
        Files.writeString(at("hard"), "shared");
        show(() -> List.of(Files.isSameFile(at("hard"), at("d/a.txt")), Files.getAttribute(at("hard"), "unix:nlink")));
        Files.delete(at("hard"));
        show(() -> List.of(Files.readString(at("d/a.txt")), Files.getAttribute(at("d/a.txt"), "unix:nlink")));
        Files.move(at("later"), at("earlier"));
        show(() -> Files.isSameFile(Files.createFile(at("later")), at("earlier")));
    }

    static void attributes() throws Exception {
        Path file = Files.createTempFile(root, null, null);
        show(() -> PosixFilePermissions.toString(Files.getPosixFilePermissions(file)) + Files.getPosixFilePermissions(root).size());
        Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("r-xr-----"));
        show(() -> List.of(Files.isReadable(file), Files.isWritable(file), Files.isExecutable(file), Files.isHidden(file)));
        Files.setLastModifiedTime(file, FileTime.fromMillis(1_234_567_890_123L));
        BasicFileAttributes basic = Files.readAttributes(file, BasicFileAttributes.class);
        show(() -> List.of(basic.lastModifiedTime(), basic.isRegularFile(), basic.isOther(), basic.size()));
        show(() -> Files.getLastModifiedTime(Files.copy(file, at("twin"), COPY_ATTRIBUTES)));
        show(() -> Files.getOwner(Files.setOwner(file, Files.getOwner(root))).equals(Files.getOwner(root)));
        show(() -> Files.readAttributes(file, DosFileAttributes.class).isReadOnly());
        show(() -> Files.writeString(at("twin"), "only the superuser may"));
        Files.delete(file);
    }

    static void errors() {
        for (String name : List.of("none/f", "d", "d/a.txt/f")) {
            show(() -> Files.readAllBytes(at(name)));
            show(() -> Files.writeString(at(name), ""));
            show(() -> Files.createDirectory(at(name)));
            show(() -> Files.list(at(name)).count());
            show(() -> Files.deleteIfExists(at(name)));
            show(() -> Files.createLink(at("new"), at(name)));
        }
        show(() -> Files.createDirectories(at("d/a.txt")));
        show(() -> Files.newDirectoryStream(at("d/a.txt")));
        show(() -> Files.deleteIfExists(at("d/e/.")));
        show(() -> Files.createTempFile(root, "a/b", null));
        show(() -> Files.size(Path.of("absent.properties")));
    }
}
