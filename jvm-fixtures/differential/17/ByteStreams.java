import java.io.*;

public class ByteStreams {
    public static void main(String[] args) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        DataOutputStream out = new DataOutputStream(bytes);
        out.writeLong(-2);
        out.writeUTF("\0\u20ac");
        out.writeFloat(1.5f);
        DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes.toByteArray()));
        Show.show(bytes.toByteArray(), in.readLong(), in.readUTF().length(), in.readFloat());
        Show.attempt(in::readInt);
        PrintStream console = System.out;
        bytes.reset();
        System.setOut(new PrintStream(bytes, true));
        System.out.println("captured");
        System.setOut(console);
        PrintWriter writer = new PrintWriter(new BufferedWriter(new OutputStreamWriter(new FileOutputStream(FileDescriptor.out))));
        writer.append(bytes.toString()).printf("%d%n", 1).flush();
        Show.show(new File("a/b.txt").getName(), java.nio.file.Path.of("a", "..", "b").normalize());
    }
}
