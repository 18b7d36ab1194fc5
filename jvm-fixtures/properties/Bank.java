import java.util.Random;
import surely.Ctl;
import surely.Label;
import surely.Property;

/** Annotations on the main class, on its entry method and on a class that it uses. */
@Ctl("EF \"closed\"")
@Property(name = "usually open", value = "G !\"closed\"", maxViolation = 0.1)
@Property("G \"solvent\"")
public class Bank {
    @Label("closed")
    static boolean closed;

    @Property("G balance <= 10")
    static class Account {
        static int balance = 10;

        @Label("solvent")
        static boolean solvent() {
            return balance >= 0;
        }
    }

    @Property(name = "ends", value = "F end")
    public static void main(String[] args) {
        Account.balance -= new Random().nextInt(10);
        closed = Account.balance == 1;
    }
}
