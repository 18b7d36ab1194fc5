package surely;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Marks a protocol whose {@link Rule} methods should be safe for every number of processes. */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface EverySize {
    /** The initial configurations, as a regular expression over the constants of the processes' enum. */
    String initial();

    /** The configurations that must never be reached, likewise. */
    String bad();

    /** How the processes are arranged. */
    Topology topology() default Topology.LINE;
}
