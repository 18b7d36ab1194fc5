public class Initialization {
    static int note(String what) {
        System.out.println(what);
        return what.length();
    }

    interface Plain {
        int PLAIN = note("plain interface");
    }

    interface WithDefault {
        int DEFAULT = note("interface with a default");

        default void method() {}
    }

    static class Parent {
        static int inherited = note("parent");
        int field = note("parent field");

        Parent() {
            report();
        }

        void report() {}
    }

    static class Child extends Parent implements Plain, WithDefault {
        static final String CONSTANT = "constant";
        static int own = note("child");
        int late = 5;

        void report() {
            Show.show(late);
        }
    }

    static class Egg {
        static int value = Hen.value + 1;
    }

    static class Hen {
        static int value = Egg.value + 10;
    }

    static class Broken {
        static int value = 1 / note("");
    }

    public static void main(String[] args) {
        Show.show(Child.CONSTANT, Child.class, new Child[1].length, Child.inherited);
        new Child().report();
        Show.show(Child.PLAIN, Egg.value, Hen.value);
        try {
            Broken.value++;
        } catch (ExceptionInInitializerError e) {
            e.printStackTrace(System.out);
        }
        Show.attempt(() -> Broken.value);
    }
}
