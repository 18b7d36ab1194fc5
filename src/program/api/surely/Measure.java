package surely;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Repeatable;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** A probability, a mean, a quantile or a bias to report. With a comparison, it can fail the check. */
@Documented
@Repeatable(Measures.class)
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
public @interface Measure {
    /** The measure, such as {@code mean(retries) <= 4}. */
    String value();

    /** What the report calls it; by default, the measure. */
    String name() default "";
}
