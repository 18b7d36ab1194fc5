package org.junit.platform.engine;

import java.util.Optional;
import java.util.Set;

public interface TestDescriptor {
    String getDisplayName();

    Optional<?> getSource();

    Optional<TestDescriptor> getParent();

    Set<? extends TestDescriptor> getChildren();

    void addChild(TestDescriptor child);

    void removeChild(TestDescriptor child);

    boolean isRoot();

    boolean isTest();

    void prune();
}
