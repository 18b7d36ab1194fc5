package surely;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Repeatable;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** A formula of computation tree logic that a class or an entry method should satisfy. */
@Documented
@Repeatable(Ctls.class)
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
public @interface Ctl {
    /** The formula, such as {@code AG EF "stable"}. */
    String value();

    /** What the report calls it; by default, the formula. */
    String name() default "";
}
