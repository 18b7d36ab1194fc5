public class ExitCode {
    public static void main(String[] args) {
        try {
            System.err.println("leaving");
            System.exit(42);
        } finally {
            System.out.println("unreached");
        }
    }
}
