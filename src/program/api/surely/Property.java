package surely;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Repeatable;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** A formula of linear temporal logic that the runs of a class or an entry method should satisfy. */
@Documented
@Repeatable(Properties.class)
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
public @interface Property {
    /** The formula, such as {@code G balance >= 0}. */
    String value();

    /** What the report calls it; by default, the formula. */
    String name() default "";

    /** The greatest acceptable probability of a violation. If it is not given, {@code --max-violation} applies. */
    double maxViolation() default 0;
}
