package overlay.java.lang.invoke;

/** Only declares what a subclass needs. */
public abstract class VarHandle {
    protected VarHandle(VarForm form) {}
}
