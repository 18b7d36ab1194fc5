package overlay.java.lang.invoke;

/** Only names the JDK's class. No handle has a form. */
public class VarForm {}
