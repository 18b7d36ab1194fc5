package com.example;

public class Game {
    public static int sum(int sides, int rolls) {
        Die die = new Die(sides);
        int sum = 0;
        for (int i = 0; i < rolls; i++) {
            sum += die.roll();
        }
        return sum;
    }

    /** Fails with probability 1/36. */
    public static void main(String[] args) {
        assert sum(6, 2) != 12;
    }
}
