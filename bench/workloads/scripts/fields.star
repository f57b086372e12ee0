def admit(limiter, now, cost):
    limiter["tokens"] += (now - limiter["seen"]) * limiter["rate"]
    limiter["seen"] = now
    if limiter["tokens"] > limiter["capacity"]:
        limiter["tokens"] = limiter["capacity"]
    if limiter["tokens"] < cost:
        limiter["stats"]["refused"] += 1
        return False
    limiter["tokens"] -= cost
    limiter["stats"]["admitted"] += 1
    return True

def run(n):
    limiter = {"capacity": 200, "rate": 3, "tokens": 0, "seen": 0, "stats": {"admitted": 0, "refused": 0}}
    spent = 0
    for now in range(n):
        cost = now % 9
        if admit(limiter, now, cost):
            spent += cost
    return spent + limiter["stats"]["admitted"] * 2 + limiter["stats"]["refused"]
