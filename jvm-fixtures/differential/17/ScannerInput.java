import java.util.Scanner;

public class ScannerInput {
    public static void main(String[] args) {
        Scanner scanner = new Scanner(System.in);
        Show.show(scanner.nextInt(), scanner.nextDouble(), scanner.next(), scanner.nextLine(), scanner.hasNextInt());
        Show.attempt(scanner::nextLong);
        while (scanner.hasNextLine()) {
            Show.show(scanner.nextLine());
        }
        Show.attempt(scanner::next);
    }
}
