def run(n):
    players, seed = [], 7
    for i in range(n):
        seed = seed * 1021 % 1048573
        players.append({"number": i, "score": seed % 10000})
    checksum = 0
    for player in sorted(players, key = lambda p: (-p["score"], p["number"])):
        checksum = (checksum * 31 + player["number"]) % 1048573
    return checksum
