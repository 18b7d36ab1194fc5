public class Dispatch {
    interface Top {
        default String who() {
            return "top " + secret();
        }

        private String secret() {
            return "secret";
        }

        static String helper() {
            return "static";
        }
    }

    interface Left extends Top {
        default String who() {
            return "left, " + Top.super.who();
        }
    }

    interface Right extends Top {}

    abstract static class Base implements Right, Comparable<Base> {
        String name = "base";

        Object make() {
            return "object";
        }

        private String hidden() {
            return "base's";
        }
    }

    static class Both extends Base implements Left {
        String name = "both";

        String make() {
            return "covariant " + super.make();
        }

        String hidden() {
            return "both's";
        }

        public int compareTo(Base other) {
            return 1;
        }
    }

    @SuppressWarnings({"unchecked", "rawtypes"})
    public static void main(String[] args) {
        Base base = new Both();
        Show.show(base.who(), base.make(), base.hidden(), base.name, ((Both) base).name, Top.helper());
        for (Top top : new Top[] {base, new Right() {}, new Left() {}, base}) {
            Show.show(top.who(), top.equals(base));
        }
        Show.attempt(() -> ((Comparable) base).compareTo("not a base"));
    }
}
