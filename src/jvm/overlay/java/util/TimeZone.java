package overlay.java.util;

import overlay.jdk.internal.misc.VM;

/** The zone that the program starts with is looked up each time, so that its first use is no change of state. */
public abstract class TimeZone {
    private static volatile TimeZone defaultTimeZone;

    public static native TimeZone getTimeZone(String id);

    static TimeZone getDefaultRef() {
        String first = VM.getSavedProperty("user.timezone");
        boolean isUntouched = defaultTimeZone == null && first.equals(System.getProperty("user.timezone"));
        return isUntouched ? getTimeZone(first) : getDefaultRef$original();
    }

    private static native TimeZone getDefaultRef$original();
}
