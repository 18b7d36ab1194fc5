package com.example;

import java.util.Random;
import org.apache.commons.lang3.Validate;

public class Die {
    private final Random random = new Random();
    private final int sides;

    public Die(int sides) {
        Validate.isTrue(sides > 0);
        this.sides = sides;
    }

    public int roll() {
        return 1 + random.nextInt(sides);
    }
}
