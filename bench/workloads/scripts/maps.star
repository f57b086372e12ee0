def run(n):
    users = ["user-%d" % i for i in range(4000)]
    sessions, billed, seed = {}, 0, 7
    get = sessions.get
    for _ in range(n):
        seed = seed * 1021 % 1048573
        user = users[seed % 4000]
        used = get(user)
        if used == None:
            sessions[user] = 1
        elif used < 50:
            sessions[user] = used + seed % 7
        else:
            sessions.pop(user)
            billed += used
    return billed
