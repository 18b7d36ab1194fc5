public class Scopes {
    static final ScopedValue<String> USER = ScopedValue.newInstance();

    static class Parent {
        Parent() {
            Show.show(this);
        }
    }

    static class Early extends Parent {
        final int value;

        Early(int value) {
            if (value < 0) throw new IllegalArgumentException();
            this.value = value;
            super();
        }

        public String toString() {
            return "early " + value;
        }
    }

    public static void main(String[] args) {
        new Early(3);
        ScopedValue.where(USER, "outer").run(() -> {
            Show.show(ScopedValue.where(USER, "inner").call(USER::get), USER.get());
        });
        Show.show(USER.isBound());
    }
}
