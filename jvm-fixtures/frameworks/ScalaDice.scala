import scala.util.Random

case class Throw(first: Int, second: Int)

/** Scala's case classes, collections and generator. */
object ScalaDice {
  def main(args: Array[String]): Unit =
    println((1 to 5).map(n => Throw(n, n * n)).collect { case Throw(n, square) if n % 2 == 1 => square }.toList)

  def shuffle_1_6(): Unit = assert(Random.shuffle(List(1, 2, 3)) != List(1, 2, 3))
}
