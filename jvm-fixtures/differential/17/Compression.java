import java.io.*;
import java.net.*;
import java.nio.ByteBuffer;
import java.nio.file.*;
import java.util.*;
import java.util.jar.*;
import java.util.zip.*;

/** zlib, its streams, and archives. */
public class Compression {
    static final byte[] TEXT = "It was the best of times, it was the worst of times. ".repeat(40).getBytes();

    public static void main(String[] args) throws Exception {
        streams();
        steps();
        dictionaries();
        corruption();
        archives();
        Show.show(Character.getName('é'), Character.codePointOf("SNOWMAN"));
    }

    static byte[] deflate(Deflater deflater, byte[] input) {
        byte[] output = new byte[input.length + 100];
        deflater.setInput(input);
        deflater.finish();
        return Arrays.copyOf(output, deflater.deflate(output));
    }

    static void streams() throws Exception {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        for (int member = 0; member < 2; member++) {
            try (OutputStream out = new GZIPOutputStream(packed, 7, true)) {
                out.write(TEXT, 0, 100);
                out.flush();
                out.flush();
                out.write(TEXT);
            }
        }
        InputStream in = new GZIPInputStream(new ByteArrayInputStream(packed.toByteArray()), 5);
        Show.show(in.read(), in.skip(50), new String(in.readNBytes(20)), Arrays.hashCode(in.readAllBytes()));
        for (int level : new int[] {-1, 0, 1, 5, 9}) {
            byte[] bytes = deflate(new Deflater(level), TEXT);
            Show.show(bytes[0], bytes[1], bytes.length < 200, Arrays.equals(TEXT, new InflaterInputStream(new ByteArrayInputStream(bytes)).readAllBytes()));
        }
        Show.show(HexFormat.of().formatHex(deflate(new Deflater(), new byte[0])));
        Show.attempt(() -> new Deflater(10));
    }

    static void steps() throws Exception {
        Deflater deflater = new Deflater();
        deflater.setLevel(9);
        deflater.setInput(ByteBuffer.allocateDirect(TEXT.length).put(TEXT).flip());
        deflater.finish();
        ByteBuffer packed = ByteBuffer.allocateDirect(500);
        Show.show(deflater.deflate(packed), deflater.needsInput(), deflater.finished());
        deflater.deflate(packed);
        Show.show(deflater.needsInput(), deflater.finished(), deflater.getAdler(), deflater.getBytesRead());
        deflater.reset();
        Show.show(deflater.getAdler(), deflate(deflater, TEXT).length == packed.position(), new Deflater(1, true).getAdler());
        deflater.end();
        Show.attempt(() -> deflater.getAdler());

        Inflater inflater = new Inflater();
        Show.show(inflater.inflate(new byte[1]), inflater.needsInput(), inflater.getAdler(), new Inflater(true).getAdler());
        inflater.setInput(packed.put(new byte[3]).flip());
        ByteBuffer plain = ByteBuffer.allocateDirect(TEXT.length);
        Show.show(inflater.inflate(plain.limit(10)), inflater.needsInput(), inflater.finished(), inflater.getAdler());
        Show.show(inflater.inflate(plain.limit(TEXT.length)), inflater.finished(), inflater.getRemaining(), inflater.getAdler());
        Show.show(plain.flip().equals(ByteBuffer.wrap(TEXT)), inflater.inflate(new byte[1]), inflater.getTotalOut());
        inflater.end();
        Show.attempt(() -> inflater.inflate(new byte[1]));
    }

    static void dictionaries() throws Exception {
        byte[] dictionary = Arrays.copyOf(TEXT, 60);
        for (boolean isRaw : new boolean[] {false, true}) {
            Deflater deflater = new Deflater(6, isRaw);
            deflater.setDictionary(dictionary);
            Show.show(deflater.getAdler());
            Inflater inflater = new Inflater(isRaw);
            inflater.setInput(deflate(deflater, TEXT));
            byte[] plain = new byte[TEXT.length];
            if (!isRaw) {
                Show.show(inflater.inflate(plain), inflater.needsDictionary(), inflater.getAdler());
                Show.attempt(() -> { inflater.setDictionary(TEXT); return null; });
            }
            inflater.setDictionary(ByteBuffer.wrap(dictionary));
            Show.show(inflater.inflate(plain, 0, 9), inflater.inflate(plain, 9, plain.length - 9), Arrays.equals(plain, TEXT));
        }
    }

    static void corruption() throws Exception {
        byte[] good = deflate(new Deflater(0), TEXT);
        for (int index : new int[] {0, 2, 3, 20}) {
            byte[] bad = good.clone();
            bad[index] ^= 6;
            Show.attempt(() -> new InflaterInputStream(new ByteArrayInputStream(bad)).readAllBytes());
        }
        Show.attempt(() -> new InflaterInputStream(new ByteArrayInputStream(good, 0, 99)).readAllBytes());
        Show.attempt(() -> new GZIPInputStream(new ByteArrayInputStream(good)));
    }

    static void write(Path path, String greeting) throws IOException {
        Manifest manifest = new Manifest();
        manifest.getMainAttributes().putValue("Manifest-Version", "1.0");
        try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(path), manifest)) {
            out.putNextEntry(new JarEntry("texts/"));
            out.putNextEntry(new JarEntry("texts/long"));
            out.write(TEXT);
            out.putNextEntry(new JarEntry("texts/short"));
            out.write(greeting.getBytes());
        }
    }

    static void archives() throws Exception {
        Path path = Files.createTempFile("archive", ".jar");
        Show.attempt(() -> new ZipFile(path.toFile()));
        write(path, "hello");
        try (JarFile jar = new JarFile(path.toFile())) {
            Show.show(jar.stream().map(entry -> entry + ":" + entry.getSize() + ":" + entry.getCrc()).toList());
            Show.show(jar.getManifest().getMainAttributes().entrySet(), jar.getInputStream(jar.getEntry("texts/long")).readAllBytes().length);
            Files.delete(path);
            write(path, "good morning");
            try (ZipFile again = new ZipFile(path.toFile())) {
                Show.show(again.getEntry("texts/short").getSize(), jar.getEntry("texts/short").getSize());
            }
        }
        try (ZipInputStream in = new ZipInputStream(Files.newInputStream(path))) {
            for (ZipEntry entry; (entry = in.getNextEntry()) != null; ) {
                Show.show(entry, in.readAllBytes().length);
            }
        }
        URL url = new URL("jar:" + path.toUri() + "!/texts/long");
        JarURLConnection connection = (JarURLConnection) url.openConnection();
        Show.show(connection.getContentLength(), connection.getJarFile().size(), new String(new URL(url, "short").openStream().readAllBytes()));
        Files.delete(path);
    }
}
