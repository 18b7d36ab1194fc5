import groovy.lang.Binding;
import groovy.lang.GroovyShell;
import java.util.Random;

/** Groovy scripts that are compiled at run time. */
public class Scripts {
    public static void main(String[] args) {
        GroovyShell shell = new GroovyShell();
        Show.show(shell.evaluate("(1..4).collect { it * it }.sum()"));
        Show.show(shell.evaluate("class Point { int x, y }; def p = new Point(x: 1, y: 2); \"${p.x + p.y}\".toString()"));
        Show.refuse(() -> shell.evaluate("1 +"));
    }

    /** Each branch compiles another script under the same name, and the script draws too. */
    static void branches_5_12() {
        Random random = new Random();
        Binding binding = new Binding();
        binding.setVariable("random", random);
        GroovyShell shell = new GroovyShell(binding);
        // The compiler starts here, once for all branches.
        shell.evaluate("Math.abs(1)");
        int sides = random.nextBoolean() ? 2 : 3;
        assert !shell.evaluate("random.nextInt(" + sides + ")").equals(0);
    }
}
