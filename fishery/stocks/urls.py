from fishery.stocks.kind import kind
from fishery.work import pages

app_name = "stocks"
urlpatterns = pages.routes(kind)
