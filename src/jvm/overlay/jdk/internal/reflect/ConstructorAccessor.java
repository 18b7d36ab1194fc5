package overlay.jdk.internal.reflect;

import java.lang.reflect.InvocationTargetException;

/** Only declares the JDK's interface. */
public interface ConstructorAccessor {
    Object newInstance(Object[] arguments) throws InvocationTargetException;
}
