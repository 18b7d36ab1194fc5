import java.util.Arrays;
import java.util.Random;
import surely.Property;

/** Freivalds' check of a matrix product, on a claim with one wrong entry. Each round misses it half the time. */
@Property(name = "catches the wrong product", value = "F caught", maxViolation = 1.0 / 32)
public class Freivalds {
    static final int[][] A = {{1, 2, 0}, {0, 1, 3}, {4, 0, 1}};
    static final int[][] B = {{2, 1, 0}, {1, 0, 1}, {0, 3, 1}};
    static final int[][] CLAIM = {{4, 1, 2}, {1, 9, 4}, {8, 6, 1}};

    static boolean caught;

    static int[] times(int[][] matrix, int[] vector) {
        int[] product = new int[matrix.length];
        for (int row = 0; row < matrix.length; row++) {
            for (int column = 0; column < vector.length; column++) {
                product[row] += matrix[row][column] * vector[column];
            }
        }
        return product;
    }

    public static void main(String[] args) {
        Random random = new Random();
        for (int round = 0; round < 5 && !caught; round++) {
            int[] probe = {random.nextInt(2), random.nextInt(2), random.nextInt(2)};
            caught = !Arrays.equals(times(A, times(B, probe)), times(CLAIM, probe));
        }
    }
}
