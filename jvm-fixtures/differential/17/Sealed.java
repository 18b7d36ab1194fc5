public class Sealed {
    sealed interface Shape permits Circle, Square {}

    record Circle(double radius) implements Shape {}

    static non-sealed class Square implements Shape {}

    public static void main(String[] args) {
        for (Object shape : new Object[] {new Circle(2), new Circle(0), new Square() {}, null}) {
            Show.show(shape instanceof Circle circle && circle.radius() > 1 ? circle : shape instanceof Shape);
        }
        Show.show(Shape.class.isSealed(), Shape.class.getPermittedSubclasses(), Square.class.getPermittedSubclasses());
    }
}
