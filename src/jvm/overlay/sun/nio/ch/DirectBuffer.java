package overlay.sun.nio.ch;

/** Only declares a method of the JDK's interface. */
public interface DirectBuffer {
    long address();
}
