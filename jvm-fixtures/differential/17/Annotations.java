import java.lang.annotation.*;
import java.lang.reflect.Method;

public class Annotations {
    @Retention(RetentionPolicy.RUNTIME)
    @Inherited
    @interface Info {
        String name() default "none";

        long[] numbers() default {1, 2};

        Class<?> type() default void.class;

        ElementType kind() default ElementType.FIELD;

        Tag tag() default @Tag(0.5);
    }

    @Retention(RetentionPolicy.RUNTIME)
    @Repeatable(Tags.class)
    @interface Tag {
        double value();
    }

    @Retention(RetentionPolicy.RUNTIME)
    @interface Tags {
        Tag[] value();
    }

    @Retention(RetentionPolicy.RUNTIME)
    @Target(ElementType.TYPE_USE)
    @interface Checked {}

    @Info(name = "parent", type = int[].class)
    static class Parent {}

    static class Child extends Parent {}

    @Tag(1)
    @Tag(2)
    static @Checked String method(int plain, @Tag(3) int tagged) {
        return "";
    }

    public static void main(String[] args) throws Exception {
        Info info = Child.class.getAnnotation(Info.class);
        Show.show(info.name(), info.numbers(), info.type(), info.kind(), info.tag(), info.annotationType());
        Show.show(info.equals(Parent.class.getAnnotations()[0]), info.tag().hashCode(), Child.class.getDeclaredAnnotations());
        Method method = Annotations.class.getDeclaredMethod("method", int.class, int.class);
        Show.show(method.getAnnotationsByType(Tag.class), method.getParameterAnnotations(), method.getAnnotatedReturnType());
        Show.show(Runnable.class.isAnnotationPresent(FunctionalInterface.class));
    }
}
