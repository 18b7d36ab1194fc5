import java.util.Arrays;

public class ArrayBasics {
    public static void main(String[] args) {
        int[][][] cube = new int[2][3][];
        cube[1][2] = new int[] {4, 5};
        long[][] grid = new long[2][2];
        grid[1][0] = -1;
        Show.show(cube, grid, new boolean[2][1], new String[0][5], new byte[] {-1, 2}, new char[] {'x'}, new float[1]);
        short[] shorts = {1, 2, 3, 4, 5, -6};
        System.arraycopy(shorts, 0, shorts, 1, 4);
        short[] copy = shorts.clone();
        copy[0] = 9;
        Show.show(shorts, copy, Arrays.mismatch(shorts, copy), Arrays.hashCode(shorts), Arrays.compare(shorts, copy));
        byte[] bytes = new byte[100];
        byte[] other = bytes.clone();
        other[77] = 1;
        Show.show(Arrays.mismatch(bytes, other), Arrays.equals(bytes, 1, 60, other, 3, 62));
        double[] doubles = {3, Double.NaN, -0.0, 0.0, -7};
        Arrays.sort(doubles);
        Show.show(doubles, Arrays.binarySearch(doubles, 3), Arrays.copyOfRange(doubles, 3, 7));
        Object object = cube;
        Show.show(object instanceof Object[][], object instanceof Cloneable[], object instanceof long[][][]);
    }
}
