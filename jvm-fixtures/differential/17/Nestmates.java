public class Nestmates {
    private int secret = 3;

    private class Inner {
        private Inner() {}

        private int peek() {
            return secret++;
        }
    }

    public static void main(String[] args) {
        Nestmates outer = new Nestmates();
        Inner inner = outer.new Inner();
        long captured = 1L << 40;
        class Local {
            long sum() {
                return captured + inner.peek();
            }
        }
        Object anonymous = new Object() {};
        Show.show(new Local().sum(), outer.secret, Inner.class.getNestHost(), Inner.class.isNestmateOf(Local.class));
        Show.show(Nestmates.class.getNestMembers().length, Nestmates.class.getDeclaredClasses());
        for (Class<?> type : new Class<?>[] {Inner.class, Local.class, anonymous.getClass(), Inner[].class, int.class}) {
            Show.show(type.getName(), type.getSimpleName(), type.getCanonicalName(), type.getModifiers());
            Show.show(type.getEnclosingClass(), type.getDeclaringClass(), type.getEnclosingMethod(), type.isLocalClass());
        }
    }
}
