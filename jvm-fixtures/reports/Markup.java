import java.util.Random;
import surely.Property;
import surely.Surely;

/** Puts markup and control characters wherever a report shows a program's text: </pre><img src=x> */
@Property(name = "<img src=x> ]]> \u001b[2J", value = "F \"<img src=x>\\\"\"")
public class Markup {
    static final String TEXT = "</code><img src=x> & \"];\u001b[2J\u0000";

    public static void main(String[] args) {
        int roll = new Random().nextInt(3);
        System.out.println(TEXT.repeat(1 + 4 * roll));
        if (roll == 1) {
            Surely.event("<img src=x>\"");
        }
        assert roll != 0 : TEXT; // </pre><img src=x>
    }
}
