/** Tellers move money around a ring of accounts, each of which is locked in the order of its number. None is lost. */
public class Tellers {
    static class Account {
        int balance = 2;
    }

    static void transfer(Account[] accounts, int from, int to) {
        synchronized (accounts[Math.min(from, to)]) {
            synchronized (accounts[Math.max(from, to)]) {
                int amount = (accounts[from].balance + 1) / 2;
                accounts[from].balance -= amount;
                accounts[to].balance += amount;
            }
        }
    }

    public static void main(String[] args) throws InterruptedException {
        int count = Integer.parseInt(args[0]), transfers = Integer.parseInt(args[1]);
        Account[] accounts = new Account[count];
        Thread[] tellers = new Thread[count];
        for (int i = 0; i < count; i++) {
            int own = i;
            accounts[i] = new Account();
            tellers[i] = new Thread(() -> {
                for (int done = 0; done < transfers; done++) {
                    transfer(accounts, own, (own + 1) % count);
                }
            });
        }
        for (Thread teller : tellers) teller.start();
        for (Thread teller : tellers) teller.join();
        int total = 0;
        for (Account account : accounts) total += account.balance;
        assert total == 2 * count;
    }
}
