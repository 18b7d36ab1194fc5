/** Its field has the name of the proposition for the exit status. */
public class OwnExited {
    static int exited = 7;

    public static void main(String[] args) {}
}
