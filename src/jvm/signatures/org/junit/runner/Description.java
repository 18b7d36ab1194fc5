package org.junit.runner;

import java.util.ArrayList;

public class Description {
    public native String getClassName();

    public native Class<?> getTestClass();

    public native String getMethodName();

    public native ArrayList<Description> getChildren();
}
