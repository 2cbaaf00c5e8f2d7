// Prints N gamma(2.5) variates from <random>, one a line.  Usage: sampler SEED N
#include <iostream>
#include <random>
#include <string>

int main(int argc, char** argv) {
    if (argc != 3) {
        std::cerr << "usage: sampler SEED N\n";
        return 2;
    }
    std::mt19937_64 engine(std::stoull(argv[1]));
    std::gamma_distribution<double> gamma(2.5);
    for (auto left = std::stoull(argv[2]); left > 0; --left) std::cout << gamma(engine) << '\n';
}
