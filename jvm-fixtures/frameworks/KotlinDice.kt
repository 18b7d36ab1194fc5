import kotlin.random.Random

data class Roll(val first: Int, val second: Int)

/** Kotlin's data classes, sequences and generator. */
object KotlinDice {
    @JvmStatic
    fun main(args: Array<String>) {
        println(generateSequence(1) { it * 2 }.take(5).map { Roll(it, it + 1) }.groupBy { it.first % 3 })
    }

    @JvmStatic
    fun doubles_1_6() {
        val (first, second) = Roll(Random.nextInt(6), (0..5).random())
        check(first != second)
    }
}
