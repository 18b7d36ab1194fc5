/** System.exit runs the hooks and no finally block, and a hook that halts decides the exit code. */
public class HooksAtExit {
    public static void main(String[] args) {
        Thread main = Thread.currentThread();
        Runtime.getRuntime().addShutdownHook(new Thread() {
            @Override
            public void run() {
                Show.show(Thread.currentThread() == this, main.isAlive());
                Runtime.getRuntime().halt(7);
            }
        });
        try {
            System.exit(3);
        } finally {
            Show.show("finally");
        }
    }
}
