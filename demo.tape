# A one-minute tour, for VHS: `vhs demo.tape`. tests/hibernaut/tour.rs replays its keys.
Output demo.gif
Require hibernaut

Set Shell bash
Set FontSize 16
Set Width 1440
Set Height 740
Set Padding 20
Set TypingSpeed 60ms

Type "hibernaut demo"
Enter
Wait+Screen /from orders o/
Sleep 2s

# The SQL follows every key, and names complete.
Ctrl+T
Type "select o, o.customer.name"
Enter
Type "from Order o"
Enter
Type "where o.customer.add"
Wait+Screen /address  /
Sleep 1s
Tab
Type ".country.name = 'Norway'"
Enter
Type "order by o.total desc"
Wait+Screen /join country/
Sleep 2s

# Real rows, and the entities behind them.
Ctrl+R
Wait+Screen /Results · 1/
Ctrl+G
Down 2
Wait+Screen /Order#963/
# The README's picture is taken here.
Sleep 4s

# A mistake is named as it is typed.
Ctrl+T
Type "from Tea t where t.orign = 'JP'"
Wait+Screen /`origin`/
Sleep 3s

# The mappings, as a diagram.
Ctrl+P
Type "diagram"
Enter
Wait+Screen /Diagram · /
Sleep 3s
Type "*z"
Wait+Screen /6 of 6 entities/
Sleep 4s
Type "t"
Wait+Screen /of 7 tables/
Sleep 3s

# And as files, by their text or by their elements.
Ctrl+B
Wait+Screen /Customer.hbm.xml/
Type "Customer"
Enter
Wait+Screen /hibernate-mapping package/
Ctrl+D
Wait+Screen /class Customer/
Sleep 4s

# Annotated classes, in place of hbm.xml.
Ctrl+P
Type "generate"
Enter
Wait+Screen /jakarta.persistence/
Sleep 5s
Ctrl+Q
