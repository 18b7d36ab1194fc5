/** Compiled Groovy, whose runtime generates classes for call sites. */
class GroovyDice {
    static void main(String[] args) {
        def words = ['one', 'three', 'five']
        println words.collectEntries { [it, it.size()] }
        println((1..20).findAll { it % 3 == 0 }.inject(0) { sum, next -> sum + next })
        Runnable task = { println "closure as ${Runnable.simpleName}" }
        task.run()
    }

    static void doubles_1_2() {
        def random = new Random()
        def rolls = (1..2).collect { random.nextInt(2) }
        assert rolls[0] != rolls[1]
    }
}
