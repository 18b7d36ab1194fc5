import java.io.*;

public class ReaderInput {
    public static void main(String[] args) throws IOException {
        Show.show(System.in.available(), System.in.read(), System.in.skip(1), System.in.readNBytes(2));
        try (BufferedReader reader = new BufferedReader(new InputStreamReader(System.in))) {
            StreamTokenizer tokens = new StreamTokenizer(new StringReader(reader.readLine()));
            while (tokens.nextToken() != StreamTokenizer.TT_EOF) {
                Show.show(tokens);
            }
            Show.show(reader.lines().toList(), reader.read());
        }
        Show.attempt(System.in::read);
    }
}
