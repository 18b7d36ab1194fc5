class Launcher {
    protected void main(String[] args) {
        Show.show(getClass(), args);
    }
}

public class InheritedMain extends Launcher {
    static void main() {
        Show.show("the one with arguments comes first");
    }
}
